import type { FileHandle } from 'node:fs/promises';
import { type Clock, type Logger, messageOf, systemClock } from '@riskrail/core';
import type { JudgedEvent } from '@riskrail/engine';
import { createJournalEncoder } from '@riskrail/replay';
import { createFile, prune } from './files.js';

export interface JournalOptions {
  /** The daemon's data folder. The journal is kept in its `journal` folder. */
  readonly dataDir: string;
  readonly logger: Logger;
  /** How many calendar days to keep, today included. Default: 30. */
  readonly keepDays?: number;
  /** The oldest files are deleted to stay under this. Default: 1 GB. */
  readonly maxBytes?: number;
  readonly clock?: Clock;
}

export interface Journal {
  /** For the engine's `monitor.judged`. It never waits for the disk, and never throws. */
  judged(judged: JudgedEvent): void;
  /** Writes what is waiting. It never rejects. */
  flush(): Promise<void>;
  /** Flushes for the last time. Call it after the manager has stopped. */
  close(): Promise<void>;
}

const WRITE_DELAY_MS = 250;
const RETRY_DELAY_MS = 10_000;
/** Past this the disk is not keeping up. Events are dropped, and the next one written follows a checkpoint. */
const MAX_WAITING_CHARACTERS = 32_000_000;
/**
 * Small enough that encoding a batch holds up a quote for well under a millisecond. A full batch is encoded at once,
 * as each waiting event keeps two states from the garbage collector.
 */
const MAX_BATCH_EVENTS = 200;
const MAX_FILE_BYTES = 16_000_000;
/** Retention deletes whole files, so each is a small part of what is kept. */
const MIN_FILES_KEPT = 8;

/** One file, and its text that is not yet on the disk. */
interface Part {
  readonly date: string;
  handle: FileHandle | null;
  unwritten: string;
  /** Written or not. The text is nearly all ASCII, so this is its size too. */
  characters: number;
}

/** Records every judged event for `riskrail replay --journal`. No trouble with the disk reaches the caller. */
export function openJournal(options: JournalOptions): Journal {
  const { dataDir, logger, keepDays = 30, maxBytes = 1_000_000_000, clock = systemClock } = options;
  const maxFileBytes = Math.min(MAX_FILE_BYTES, maxBytes / MIN_FILES_KEPT);
  const encoder = createJournalEncoder();
  /** Oldest first. The last is the one being added to. */
  const parts: Part[] = [];
  /** Events of one trading day. */
  let batch: JudgedEvent[] = [];
  let cancelTimer: (() => void) | null = null;
  let writing = Promise.resolve();
  let dropped = 0;
  let isFailing = false;
  let isClosed = false;

  const waitingCharacters = (): number => parts.reduce((sum, part) => sum + part.unwritten.length, 0);

  function partFor(date: string): Part {
    const last = parts.at(-1);
    if (last?.date === date && last.characters < maxFileBytes) return last;
    const part = { date, handle: null, unwritten: '', characters: 0 };
    parts.push(part);
    encoder.startFile();
    return part;
  }

  function encodeBatch(): void {
    const events = batch;
    batch = [];
    if (!events[0]) return;
    if (waitingCharacters() > MAX_WAITING_CHARACTERS) {
      dropped += events.length;
      return;
    }
    const part = partFor(events[0].after.day.date);
    try {
      const text = encoder.encode(events);
      part.unwritten += text;
      part.characters += text.length;
    } catch (thrown) {
      // A custom rule's options or memory may be no JSON. The next text needs a file, and a checkpoint, of its own.
      part.characters = maxFileBytes;
      noteFailure(thrown);
    }
  }

  function noteFailure(thrown: unknown): void {
    if (!isFailing)
      logger.warn({ error: messageOf(thrown) }, 'The journal cannot be written; guarding goes on');
    isFailing = true;
    encoder.startFile({ lost: true });
  }

  async function openFile(date: string): Promise<FileHandle> {
    // First, as it may be what makes room on a full disk. Windows refuses while a replay has a file open.
    await prune(dataDir, date, keepDays, maxBytes - maxFileBytes).catch((thrown) =>
      logger.warn({ error: messageOf(thrown) }, 'Old journal files could not be deleted'),
    );
    return createFile(dataDir, date);
  }

  async function closeFiles(count: number): Promise<void> {
    for (const { handle } of parts.splice(0, count)) await handle?.close().catch(() => {});
  }

  async function writeParts(): Promise<void> {
    try {
      for (let part = parts[0]; part && waitingCharacters() > 0; part = parts[0]) {
        if (part.unwritten === '') {
          await closeFiles(1);
          continue;
        }
        part.handle ??= await openFile(part.date);
        const bytes = Buffer.from(part.unwritten);
        part.unwritten = '';
        // Unlike `appendFile`, this writes a large backlog in one turn of a busy event loop.
        const { bytesWritten } = await part.handle.write(bytes);
        if (bytesWritten < bytes.length) await part.handle.appendFile(bytes.subarray(bytesWritten));
        if (isFailing) logger.info({}, 'The journal is being written again');
        isFailing = false;
      }
      if (dropped > 0) logger.warn({ dropped }, 'The disk fell behind, so the journal has a gap');
      dropped = 0;
    } catch (thrown) {
      noteFailure(thrown);
      await closeFiles(parts.length);
    }
  }

  function flush(): Promise<void> {
    encodeBatch();
    writing = writing.then(writeParts);
    return writing;
  }

  function writeSoon(): void {
    cancelTimer = clock.after(isFailing ? RETRY_DELAY_MS : WRITE_DELAY_MS, async () => {
      await flush();
      cancelTimer = null;
      if (!isClosed && batch.length + waitingCharacters() > 0) writeSoon();
    });
  }

  return {
    judged(judged) {
      if (isClosed) return;
      if (batch.length >= MAX_BATCH_EVENTS || batch[0]?.after.day.date !== judged.after.day.date)
        encodeBatch();
      batch.push(judged);
      if (cancelTimer === null) writeSoon();
    },
    flush,
    async close() {
      isClosed = true;
      cancelTimer?.();
      await flush();
      await closeFiles(parts.length);
    },
  };
}
