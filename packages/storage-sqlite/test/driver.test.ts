import { expect, it, onTestFinished, vi } from 'vitest';
import { loadDriver } from '../src/driver.js';

const failure = vi.hoisted(() => ({ code: '' }));

vi.mock('node:module', () => {
  const load = () => {
    throw Object.assign(new Error('Module not found'), failure);
  };
  return { createRequire: () => Object.assign(load, { resolve: () => 'libsql' }) };
});

it.for([
  ['win32', 'x64', 'ERR_DLOPEN_FAILED', 'Visual C++ runtime'],
  ['win32', 'arm64', 'MODULE_NOT_FOUND', 'x64 build of Node'],
  ['win32', 'x64', 'MODULE_NOT_FOUND', 'optional dependencies'],
  ['linux', 'x64', 'MODULE_NOT_FOUND', 'optional dependencies'],
])('says what to install on %s %s after %s', ([platform, arch, code, remedy]) => {
  failure.code = code;
  vi.stubGlobal('process', { ...process, platform, arch });
  onTestFinished(() => void vi.unstubAllGlobals());
  expect(loadDriver).toThrow(remedy);
});
