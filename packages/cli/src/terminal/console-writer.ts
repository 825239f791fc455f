import { Worker } from 'node:worker_threads';

/** Calls back with how many of the bytes are written. */
export type Writer = (
  bytes: Buffer,
  done: (error: NodeJS.ErrnoException | null, written: number) => void,
) => void;

const PROGRAM = `
  const { parentPort } = require('node:worker_threads');
  const terminal = new (require('node:tty').WriteStream)(1);
  parentPort.on('message', (text) => terminal.write(text, () => parentPort.postMessage(null)));`;

/**
 * A Windows console reads raw bytes in its own code page, and so garbles all but ASCII. Node's terminal stream gives it
 * Unicode, but blocks while text is selected, so it gets a thread of its own. It takes whole lines, one write at a time.
 */
export function consoleWriter(fallback: Writer): Writer {
  const worker = new Worker(PROGRAM, { eval: true, execArgv: [] });
  let pending: Parameters<Writer> | null = null;
  let hasFailed = false;
  worker.on('message', () => pending?.[1](null, pending[0].length));
  worker.on('error', () => {
    hasFailed = true;
    if (pending) fallback(...pending);
  });
  worker.unref();
  return (bytes, done) => {
    if (hasFailed) return fallback(bytes, done);
    pending = [
      bytes,
      (error, written) => {
        pending = null;
        done(error, written);
      },
    ];
    worker.postMessage(bytes.toString());
  };
}
