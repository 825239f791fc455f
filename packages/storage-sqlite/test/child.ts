/** A process for the tests to kill: `child.ts write|lock|leave-open PATH`. It reports its progress as messages. */
import { fullBatch } from '../../storage/src/conformance/samples.js';
import { lockFile, sqliteStorage } from '../src/index.js';

const [job, path] = process.argv.slice(2);

if (job === 'lock') {
  process.send(lockFile(path) !== null);
  globalThis.gc();
  process.on('message', () => process.send('alive'));
} else {
  const storage = sqliteStorage({ path });
  await storage.open();
  let version = 0;
  do {
    await storage.write(fullBatch(++version));
    process.send(version);
  } while (job === 'write');
}
