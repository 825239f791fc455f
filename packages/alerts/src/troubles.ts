import type { RiskEvent } from '@riskrail/core';
import { subjectOf } from './repeats.js';

/** A trouble and its end have a key in common. */
interface Keys {
  readonly begins: readonly string[];
  readonly ends: string | null;
}

const MAX_TROUBLES = 1000;

function keysOf(event: RiskEvent): Keys {
  const subject = subjectOf(event);
  switch (event.type) {
    case 'connection.lost':
      return { begins: [subject], ends: null };
    case 'enforcement.failed':
      return { begins: [subject, `${event.accountId} ${event.request}`], ends: null };
    case 'enforcement.recovered':
      return { begins: [], ends: `${event.accountId} ${event.request}` };
    case 'connection.restored':
    case 'enforcement.completed':
      return { begins: [], ends: subject };
    case 'system.error': {
      const [, part, outcome] = /^(.+)_(failed|restored)$/.exec(event.code) ?? [];
      const key = `${event.accountId} ${part}`;
      return { begins: outcome === 'failed' ? [key] : [], ends: outcome === 'restored' ? key : null };
    }
    default:
      return { begins: [], ends: null };
  }
}

/** Whether one event says that the trouble which the other told of is over. */
export function endsTrouble(event: RiskEvent, trouble: RiskEvent): boolean {
  const { ends } = keysOf(event);
  return ends !== null && keysOf(trouble).begins.includes(ends);
}

/** The troubles that one channel has been told of, and has not yet heard the end of. */
export class Troubles {
  readonly #told = new Map<string, RiskEvent>();

  noteSent(event: RiskEvent): void {
    for (const key of keysOf(event).begins) this.#told.set(key, event);
    const [oldest] = this.#told.keys();
    if (oldest !== undefined && this.#told.size > MAX_TROUBLES) this.#told.delete(oldest);
  }

  /** The alerted trouble that the event ends, if there is one. It is then forgotten. */
  takeEndedBy(event: RiskEvent): RiskEvent | undefined {
    const { ends } = keysOf(event);
    if (ends === null) return undefined;
    const trouble = this.#told.get(ends);
    this.#told.delete(ends);
    return trouble;
  }
}
