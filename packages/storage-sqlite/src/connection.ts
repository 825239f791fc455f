import { Worker } from 'node:worker_threads';
import { loadDriver } from './driver.js';
import { type Reply, type Request, type SqlValue, serve } from './thread.js';

/** How long a statement waits for another program to let go of the file. */
const BUSY_TIMEOUT_MS = 2_000;

/** One SQLite connection. libsql is synchronous, so it has a thread of its own, where a slow disk holds up nobody. */
export interface Connection {
  run(request: Extract<Request, { type: 'script' | 'transaction' }>): Promise<unknown>;
  /** The first column of each row. */
  select<Value>(sql: string, values?: readonly SqlValue[]): Promise<Value[]>;
  /** Finishes what was asked before, then ends the thread. Only then does libsql let go of the file. */
  close(): Promise<void>;
}

interface Waiter {
  resolve(column: unknown[]): void;
  reject(error: Error): void;
}

export function connect(uri: string): Connection {
  const worker = startThread(uri);
  const waiters: Waiter[] = [];
  let ended: Error | null = null;

  worker.on('message', (reply: Reply) => {
    const waiter = waiters.shift();
    // An idle connection does not keep the process alive.
    if (waiters.length === 0 && ended === null) worker.unref();
    if ('column' in reply) waiter?.resolve(reply.column);
    else waiter?.reject(Object.assign(new Error(reply.message), { code: reply.code }));
  });
  worker.on('error', (error: Error) => {
    ended = error;
  });
  const exited = new Promise<void>((resolve) => {
    worker.once('exit', () => {
      ended ??= new Error('its thread has stopped');
      for (const waiter of waiters.splice(0)) waiter.reject(ended);
      resolve();
    });
  });

  function send(request: Request): Promise<unknown[]> {
    return new Promise((resolve, reject) => {
      if (ended !== null) throw ended;
      worker.postMessage(request);
      worker.ref();
      waiters.push({ resolve, reject });
    });
  }

  // Whatever makes this fail makes the next request fail too, and that one has a caller to tell.
  send({ type: 'script', sql: `PRAGMA busy_timeout = ${BUSY_TIMEOUT_MS}` }).catch(() => {});

  return {
    run: send,
    select: <Value>(sql: string, values: readonly SqlValue[] = []) =>
      send({ type: 'select', sql, values }) as Promise<Value[]>,
    close() {
      ended ??= new Error('it is closed');
      worker.ref();
      worker.postMessage({ type: 'close' } satisfies Request);
      return exited;
    },
  };
}

/** SQLite's name for a failure, such as `SQLITE_BUSY`. */
export function codeOf(thrown: unknown): string {
  return thrown instanceof Error && 'code' in thrown ? String(thrown.code) : '';
}

function startThread(uri: string): Worker {
  const driver = loadDriver().path;
  const program = `
    const { parentPort, workerData } = require('node:worker_threads');
    (${serve})(parentPort, require(workerData.driver), workerData.uri);`;
  // The host's flags, such as a TypeScript loader or --input-type, are not meant for this thread.
  return new Worker(program, { eval: true, execArgv: [], workerData: { driver, uri } });
}
