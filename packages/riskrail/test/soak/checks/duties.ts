/** Holds what is owed to a deadline, which depends on what has been failing. */
import type { World } from '../world.js';
import type { Book } from './book.js';

/** With nothing failing. It covers a quote, a tick of the clock, a confirming read and a close. */
const PROMPT_MS = 3_500;
/** With the streams failing: a poll, its reads, and the wait on a close. */
const POLLED_MS = 15_000;
/** After requests last failed, or the rate budget was last short. */
const RECOVERY_MS = 15_000;

/** Says that something is not yet done. Its time starts again when the trader acts in one of the books. */
export type Owe = (check: string, books: readonly Book[], detail?: string) => void;

export interface Debtor {
  listDuties(owe: Owe): void;
}

interface Duty {
  readonly since: number;
  isExcused: boolean;
}

export class Duties {
  /** When the rate budget was last so short that reads were held back. */
  scarceAt = 0;
  readonly #world: World;
  readonly #debtors: readonly Debtor[];
  #duties = new Map<string, Duty>();

  constructor(world: World, debtors: readonly Debtor[]) {
    this.#world = world;
    this.#debtors = debtors;
  }

  get owed(): string[] {
    return [...this.#duties.keys()];
  }

  review(): void {
    const duties = new Map<string, Duty>();
    const owe: Owe = (check, books, detail = '') => {
      const what = books.map((book) => `${book.name} after move ${book.traderMoves}`).join(', ') + detail;
      const key = `${check}: ${what}`;
      const duty = this.#duties.get(key) ?? { since: this.#world.now, isExcused: false };
      duties.set(key, duty);
      this.#holdToDeadline(duty, check, what);
    };
    for (const debtor of this.#debtors) debtor.listDuties(owe);
    this.#duties = duties;
  }

  #holdToDeadline(duty: Duty, check: string, what: string): void {
    const world = this.#world;
    const { now, troubledAt } = world;
    const patienceMs = troubledAt.stream > duty.since - POLLED_MS ? POLLED_MS : PROMPT_MS;
    if (now <= Math.max(duty.since + patienceMs, troubledAt.requests + RECOVERY_MS)) return;
    if (now > this.scarceAt + RECOVERY_MS)
      world.fail(check, `${what}, owed since ${world.secondsAt(duty.since)}`);
    else if (!duty.isExcused) world.allow('rate budget was short');
    duty.isExcused = true;
  }
}
