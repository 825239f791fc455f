// ws and undici `require` Node's own modules. In a bot that esbuild has bundled as ESM, `require` is a stand-in that
// throws unless there is a global one. Anywhere else this file does nothing.
import { createRequire } from 'node:module';

if (typeof require === 'function') {
  try {
    require('node:events');
  } catch {
    globalThis.require = createRequire(process.execPath);
  }
}
