import { basename, dirname } from 'node:path';
import { type Clock, type Logger, messageOf, whileBusy } from '@riskrail/core';
import { pino } from 'pino';
import { createStream, type RotatingFileStream } from 'rotating-file-stream';

export type LogLevel = keyof Logger;

export interface LogFileOptions {
  readonly path: string;
  readonly level: LogLevel;
  readonly clock: Clock;
  /** Hears of the first failure in a row. */
  readonly onFailure: (message: string) => void;
}

interface Entry {
  readonly at: number;
  readonly level: LogLevel;
  readonly fields: object;
  readonly message: string;
}

const ROTATION = { size: '10M', rotate: 5, mode: 0o600 } as const;
const MAX_WAITING_ENTRIES = 10_000;
const ENTRIES_PER_WRITE = 200;
/** Long enough for a close that the same event caused to have left. */
const WRITE_DELAY_MS = 25;
const RETRY_DELAY_MS = 10_000;

/**
 * A rotated file of JSON lines. Logging only queues the entry: formatting and writing come later, so a slow or full
 * disk holds nobody up. While it fails, entries wait in a bounded backlog, and the file says how many were lost.
 */
export class LogFile implements Logger {
  readonly #options: LogFileOptions;
  readonly #formatter: pino.Logger;
  readonly #waiting: Entry[] = [];
  #formatted = '';
  #lost = 0;
  #stream: RotatingFileStream | null = null;
  #writing: Promise<void> | null = null;
  #cancelTimer: (() => void) | null = null;
  #failing = false;
  /** A disk can fill up in the middle of a line. */
  #mayEndMidLine = false;
  #closed = false;

  constructor(options: LogFileOptions) {
    this.#options = options;
    const formatters = { level: (level: string) => ({ level }) };
    this.#formatter = pino(
      { level: options.level, base: null, timestamp: false, formatters },
      { write: (line) => (this.#formatted += line) },
    );
  }

  readonly debug = this.#loggerAt('debug');
  readonly info = this.#loggerAt('info');
  readonly warn = this.#loggerAt('warn');
  readonly error = this.#loggerAt('error');

  /** Writes what is waiting, unless the disk refuses it. */
  async close(): Promise<void> {
    this.#closed = true;
    this.#cancelTimer?.();
    await this.#writing;
    while (this.#waiting.length > 0) {
      await this.#writeSome();
      if (this.#failing) break;
    }
    const stream = this.#stream;
    if (stream) await new Promise((resolve) => stream.end(resolve));
  }

  #loggerAt(level: LogLevel): Logger['info'] {
    return (fields, message) => {
      if (this.#closed || !this.#formatter.isLevelEnabled(level)) return;
      if (this.#waiting.length >= MAX_WAITING_ENTRIES) this.#lost++;
      else this.#waiting.push({ at: this.#options.clock.now(), level, fields, message });
      this.#schedule(WRITE_DELAY_MS);
    };
  }

  #schedule(delayMs: number): void {
    if (this.#cancelTimer || this.#writing || this.#closed) return;
    this.#cancelTimer = this.#options.clock.after(delayMs, () => {
      this.#cancelTimer = null;
      this.#writing = this.#writeSome().then(() => {
        this.#writing = null;
        if (this.#waiting.length > 0) this.#schedule(this.#failing ? RETRY_DELAY_MS : 0);
      });
    });
  }

  async #writeSome(): Promise<void> {
    const entries = this.#waiting.slice(0, ENTRIES_PER_WRITE);
    try {
      await whileBusy(() => this.#write(this.#format(entries)));
    } catch (thrown) {
      this.#fail(thrown);
      return;
    }
    this.#failing = false;
    this.#mayEndMidLine = false;
    this.#waiting.splice(0, entries.length);
    if (this.#lost === 0) return;
    const message = 'Entries were lost, as the log could not be written fast enough.';
    this.#waiting.push({
      at: this.#options.clock.now(),
      level: 'warn',
      fields: { lost: this.#lost },
      message,
    });
    this.#lost = 0;
  }

  #format(entries: readonly Entry[]): string {
    this.#formatted = this.#mayEndMidLine ? '\n' : '';
    for (const { at, level, fields, message } of entries) {
      this.#formatter[level]({ time: new Date(at).toISOString(), ...fields }, message);
    }
    return this.#formatted;
  }

  async #write(text: string): Promise<void> {
    const { path } = this.#options;
    // Each failure also reaches the write's own callback.
    this.#stream ??= createStream(basename(path), { ...ROTATION, path: dirname(path) }).on('error', () => {});
    const stream = this.#stream;
    const error = await new Promise<NodeJS.ErrnoException | null | undefined>((resolve) =>
      stream.write(text, resolve),
    );
    if (!error) return;
    this.#mayEndMidLine ||= error.syscall === 'write';
    stream.destroy();
    this.#stream = null;
    throw error;
  }

  #fail(thrown: unknown): void {
    if (this.#failing) return;
    this.#failing = true;
    this.#options.onFailure(`Cannot write ${this.#options.path} (${messageOf(thrown)}). Guarding goes on.`);
  }
}
