import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Clock } from '@riskrail/core';
import type { Traffic } from '@riskrail/transport';
import { Anonymizer } from './anonymizer.js';

const MAX_ENTRIES = 20_000;
/** Quotes would otherwise crowd out what a bug report is about. */
const MAX_MARKET_ENTRIES = 2000;
const MAX_DURATION_MS = 15 * 60_000;

interface Recording {
  readonly endsAt: number;
  readonly entries: Traffic[];
  marketEntries: number;
}

/** Keeps raw gateway traffic for `riskrail doctor --record`. */
export class TrafficRecorder {
  readonly #clock: Clock;
  #recording: Recording | null = null;

  constructor(clock: Clock) {
    this.#clock = clock;
  }

  start(): void {
    this.#recording = { endsAt: this.#clock.now() + MAX_DURATION_MS, entries: [], marketEntries: 0 };
  }

  add(traffic: Traffic): void {
    const recording = this.#recording;
    if (!recording) return;
    if (traffic.at > recording.endsAt) {
      // Whoever asked for it has gone.
      this.#recording = null;
      return;
    }
    if (traffic.channel === 'market' && ++recording.marketEntries > MAX_MARKET_ENTRIES) return;
    if (recording.entries.length < MAX_ENTRIES) recording.entries.push(traffic);
  }

  /** The recording as anonymous JSON lines, or null when there is none. */
  async stop(): Promise<string | null> {
    const entries = this.#recording?.entries;
    this.#recording = null;
    if (!entries) return null;
    const anonymizer = new Anonymizer();
    let lines = '';
    for (const { channel, at, name, ...rest } of entries) {
      const direction = 'direction' in rest ? rest.direction : undefined;
      const cleaned = anonymizer.clean(rest) as object;
      lines += `${JSON.stringify({ at: new Date(at).toISOString(), channel, name, ...cleaned, direction })}\n`;
      // The daemon is guarding meanwhile.
      await nextTurn();
    }
    return lines;
  }
}
