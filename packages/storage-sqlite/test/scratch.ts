import { fork } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { sqliteStorage } from '../src/index.js';

/** A database path in a folder that lasts for one test. */
export function scratch() {
  const folder = mkdtempSync(join(tmpdir(), 'riskrail-sqlite-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true, maxRetries: 5 }));
  return { folder, path: join(folder, 'riskrail.db') };
}

export async function opened(options) {
  const storage = sqliteStorage(options);
  onTestFinished(() => storage.close());
  await storage.open();
  return storage;
}

export function filesIn(folder) {
  return Object.fromEntries(
    readdirSync(folder).map((name) => [name, readFileSync(join(folder, name), 'base64')]),
  );
}

export function startChild(job, path) {
  const child = fork(new URL('child.ts', import.meta.url), [job, path], {
    execArgv: ['--import', 'tsx', '--expose-gc'],
  });
  const exited = once(child, 'exit');
  const kill = () => {
    child.kill('SIGKILL');
    return exited;
  };
  onTestFinished(kill);
  return { child, exited, kill, next: async () => (await once(child, 'message'))[0] };
}
