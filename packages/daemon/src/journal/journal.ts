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
  /** For the engine's `monitor.judged`. It only queues the event, and never throws. */
  judged(judged: JudgedEvent): void;
  /** Writes what is queued. Call it after the manager has stopped. It never rejects. */
  close(): Promise<void>;
}

const WRITE_DELAY_MS = 250;
const RETRY_DELAY_MS = 10_000;
/** Past this the disk is not keeping up. Events are dropped, and the next one written follows a checkpoint. */
const MAX_QUEUED_EVENTS = 50_000;
/** Small enough that encoding a batch holds up a quote for well under a millisecond. */
const MAX_BATCH_EVENTS = 200;
const MAX_FILE_BYTES = 16_000_000;
/** Retention deletes whole files, so each is a small part of what is kept. */
const MIN_FILES_KEPT = 8;

interface OpenFile {
  readonly handle: FileHandle;
  readonly date: string;
  bytes: number;
}

/** Records every judged event for `riskrail replay --journal`. No trouble with the disk reaches the caller. */
export function openJournal(options: JournalOptions): Journal {
  const { dataDir, logger, keepDays = 30, maxBytes = 1_000_000_000, clock = systemClock } = options;
  const maxFileBytes = Math.min(MAX_FILE_BYTES, maxBytes / MIN_FILES_KEPT);
  const encoder = createJournalEncoder();
  const queue: JudgedEvent[] = [];
  let file: OpenFile | null = null;
  let cancelTimer: (() => void) | null = null;
  let writing: Promise<void> | null = null;
  let dropped = 0;
  let isFailing = false;
  let isClosed = false;

  async function closeFile(): Promise<void> {
    const closing = file;
    file = null;
    await closing?.handle.close().catch(() => {});
  }

  async function fileFor(date: string): Promise<OpenFile> {
    if (file?.date === date && file.bytes < maxFileBytes) return file;
    await closeFile();
    // First, as it may be what makes room on a full disk. Windows refuses while a replay has a file open.
    await prune(dataDir, date, keepDays, maxBytes - maxFileBytes).catch((thrown) =>
      logger.warn({ error: messageOf(thrown) }, 'Old journal files could not be deleted'),
    );
    file = { handle: await createFile(dataDir, date), date, bytes: 0 };
    encoder.startFile();
    return file;
  }

  async function writeBatch(date: string): Promise<void> {
    const target = await fileFor(date);
    const end = queue.findIndex(
      (judged, index) => index === MAX_BATCH_EVENTS || judged.after.day.date !== date,
    );
    const bytes = Buffer.from(encoder.encode(queue.splice(0, end < 0 ? queue.length : end)));
    await target.handle.appendFile(bytes);
    target.bytes += bytes.length;
  }

  async function writeQueue(): Promise<void> {
    try {
      for (let next = queue[0]; next; next = queue[0]) await writeBatch(next.after.day.date);
      if (isFailing) logger.info({}, 'The journal is being written again');
      if (dropped > 0) logger.warn({ dropped }, 'The disk fell behind, so the journal has a gap');
      isFailing = false;
      dropped = 0;
    } catch (thrown) {
      if (!isFailing)
        logger.warn({ error: messageOf(thrown) }, 'The journal cannot be written; guarding goes on');
      isFailing = true;
      queue.length = 0;
      encoder.startFile({ lost: true });
      await closeFile();
    }
  }

  function writeSoon(): void {
    cancelTimer = clock.after(isFailing ? RETRY_DELAY_MS : WRITE_DELAY_MS, () => {
      writing = writeQueue().then(() => {
        cancelTimer = null;
        if (queue.length > 0 && !isClosed) writeSoon();
      });
    });
  }

  return {
    judged(judged) {
      if (isClosed) return;
      if (queue.length < MAX_QUEUED_EVENTS) queue.push(judged);
      else dropped++;
      if (cancelTimer === null) writeSoon();
    },
    async close() {
      if (!isClosed) {
        isClosed = true;
        cancelTimer?.();
        writing = (writing ?? Promise.resolve()).then(writeQueue).then(closeFile);
      }
      await writing;
    },
  };
}
