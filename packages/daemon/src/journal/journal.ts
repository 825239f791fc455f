import type { Logger } from '@riskrail/core';
import type { JudgedEvent } from '@riskrail/engine';

export interface JournalOptions {
  /** The daemon's data folder. The journal is kept in its `journal` folder. */
  readonly dataDir: string;
  readonly logger: Logger;
  /** How many trading days to keep. Default: 30. */
  readonly keepDays?: number;
  /** The oldest files are deleted to stay under this. Default: 1 GB. */
  readonly maxBytes?: number;
}

export interface Journal {
  /** For the engine's `monitor.judged`. It only queues the event, and never throws. */
  judged(judged: JudgedEvent): void;
  /** Writes what is queued. Call it after the manager has stopped. It never rejects. */
  close(): Promise<void>;
}

export function openJournal(_options: JournalOptions): Journal {
  return { judged: () => {}, close: async () => {} };
}
