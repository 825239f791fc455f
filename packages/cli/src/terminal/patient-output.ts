import { write } from 'node:fs';
import { consoleWriter, type Writer } from './console-writer.js';

const STDOUT = 1;
const MAX_WAITING_BYTES = 1_000_000;
const RETRY_MS = 50;

const writeRaw: Writer = (bytes, done) => write(STDOUT, bytes, done);

/**
 * Stdout for a process that must never wait. `process.stdout` blocks while a terminal is paused, as it is after Ctrl-S
 * or while text is selected in a Windows console. This writes from a worker thread, and drops what finds no room.
 */
export class PatientOutput {
  readonly #write = process.platform === 'win32' && process.stdout.isTTY ? consoleWriter(writeRaw) : writeRaw;
  #waiting: Buffer = Buffer.alloc(0);
  #writing = false;

  print(line = ''): void {
    if (this.#waiting.length > MAX_WAITING_BYTES) return;
    this.#waiting = Buffer.concat([this.#waiting, Buffer.from(`${line}\n`)]);
    if (!this.#writing) this.#writeWaiting();
  }

  /** Resolves once all is written, or after the deadline. */
  async drain(deadlineMs = 1000): Promise<void> {
    for (let waitedMs = 0; this.#writing && waitedMs < deadlineMs; waitedMs += 5) {
      await new Promise((resolve) => setTimeout(resolve, 5));
    }
  }

  #writeWaiting(): void {
    this.#writing = this.#waiting.length > 0;
    if (!this.#writing) return;
    this.#write(this.#waiting, (error, written) => {
      if (error?.code === 'EAGAIN') {
        setTimeout(() => this.#writeWaiting(), RETRY_MS).unref();
        return;
      }
      // After any other error the reader is gone.
      this.#waiting = this.#waiting.subarray(error ? this.#waiting.length : written);
      this.#writeWaiting();
    });
  }
}
