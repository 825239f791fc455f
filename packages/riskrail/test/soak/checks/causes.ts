/** Asks each rule's judge about one account, and keeps what it finds: the causes of locks and closes, and the duties. */
import type { LockSummary } from '@riskrail/core';
import { directionOf } from '../../../../simulator/src/venue/records.js';
import { RULES } from '../rules/index.js';
import type { Cause, Findings, SoakRule } from '../rules/soak-rule.js';
import type { World } from '../world.js';
import type { Allowance } from './allowances.js';
import type { Book } from './book.js';
import type { Books, Fill } from './books.js';
import type { Owe } from './duties.js';
import { type Holding, type Reading, Readings } from './readings.js';

/** How long the end of a lock's condition may take to reach the process. */
const NEWS_MS = 30_000;

interface Found extends Cause {
  readonly rule: string;
  /** Null when the venue's records bear it out. */
  readonly excuse: Allowance | null;
  lastFoundAt: number;
}

/** The least that the book has held since just before a trade, and 0 if it has changed sides. */
function leastHeldSince(book: Book, tradeId: number): number {
  let size = book.traded;
  let least = Math.abs(size);
  for (const trade of book.trades.filter(({ id }) => id >= tradeId).reverse()) {
    size -= directionOf(trade.side) * trade.size;
    least = Math.min(least, size * book.traded > 0 ? Math.abs(size) : 0);
  }
  return least;
}

export class Causes {
  readonly #world: World;
  readonly #books: Books;
  readonly #id: number;
  readonly #readings: Readings;
  readonly #rules: { rule: SoakRule; options: object }[];
  readonly #found = new Map<string, Found>();
  /** What each reading makes certain. The heard one is null while it does not differ. */
  #owed = new Map<string, (owe: Owe) => void>();
  #owedAsHeard: Map<string, unknown> | null = null;
  #reviewedAt = 0;
  #heardAt = 0;
  /** The account as it was when an admin last lifted each rule's lock. */
  readonly #unlocked = new Map<string, Reading>();

  constructor(world: World, books: Books, accountId: number) {
    this.#world = world;
    this.#books = books;
    this.#id = accountId;
    this.#readings = new Readings(world, books, accountId);
    this.#rules = RULES.flatMap((rule) => {
      const options = world.scenario.rules[rule.name];
      return options && !('mode' in options && options.mode === 'observe') ? [{ rule, options }] : [];
    });
  }

  reviewTruth(): void {
    this.#reviewedAt = this.#world.now;
    this.#owed = this.#judge(this.#readings.true(), null);
    this.#permitCutsUnderLocks();
  }

  /** Takes in the passing of time. */
  catchUp(): void {
    if (this.#reviewedAt < this.#world.now) this.reviewTruth();
    if (this.#heardAt < this.#world.now) this.reviewHeard();
  }

  /** A price that fills an exit has passed every limit on the way to it. */
  noteReached(fills: readonly Fill[]): void {
    if (fills.some(({ book }) => book.accountId === this.#id))
      this.#judge(this.#readings.asReached(fills), null);
  }

  reviewHeard(): void {
    this.#heardAt = this.#world.now;
    const view = this.#books.views.get(this.#id);
    const heard = view && this.#readings.heard(view);
    this.#owedAsHeard = heard ? this.#judge(heard.reading, heard.doubt) : null;
    this.#permitCutsUnderLocks();
  }

  noteUnlock(rule: string): void {
    this.#unlocked.set(rule, this.#readings.true());
  }

  listDuties(owe: Owe): void {
    for (const [key, list] of this.#owed) if (this.#owedAsHeard?.has(key) ?? true) list(owe);
  }

  /** Null for a true cause, and undefined for none. */
  excuseFor({ rule, kind, symbol, until }: LockSummary): Allowance | null | undefined {
    const excuses = [...this.#found.values()]
      .filter((found) => found.rule === rule && found.kind === kind && (found.symbol ?? symbol) === symbol)
      .filter((found) => found.until === null || (until !== null && until <= found.until))
      .map((found) => this.#excuseOf(found));
    return excuses.includes(null) ? null : excuses.find((excuse) => excuse !== undefined);
  }

  #excuseOf({ until, lastFoundAt, excuse }: Found): Allowance | null | undefined {
    if (until !== null || lastFoundAt >= this.#reviewedAt) return excuse;
    return this.#world.now - lastFoundAt <= NEWS_MS ? "a lock's cause had passed unheard" : undefined;
  }

  #permitCutsUnderLocks(): void {
    const { now } = this.#world;
    const locks = this.#books.views.get(this.#id)?.locks ?? [];
    for (const found of this.#found.values()) {
      const excuse = this.#excuseOf(found);
      if (excuse === undefined || (found.until ?? Number.POSITIVE_INFINITY) <= now) continue;
      if (found.until === null && excuse && !locks.some(({ rule }) => rule === found.rule)) continue;
      for (const book of this.#booksUnder(found))
        book.permitCut(found.kind === 'lockout' ? 0 : leastHeldSince(book, found.fromTradeId ?? 0), excuse);
    }
  }

  #booksUnder({ symbol }: Cause): Book[] {
    return this.#books.of(this.#id).filter(({ market }) => (symbol ?? market.symbol) === market.symbol);
  }

  #judge(reading: Reading, excuse: Allowance | null): Map<string, (owe: Owe) => void> {
    const owed = new Map<string, (owe: Owe) => void>();
    for (const { rule, options } of this.#rules) {
      const { name } = rule;
      const oweFor = (check: string, holdings: readonly Holding[]) => {
        const books = holdings.map(({ book }) => book);
        owed.set(`${check} ${books.map((book) => book.name)}`, (owe) => owe(check, books));
      };
      const findings: Findings = {
        owe: (what, holding) => oweFor(what, [holding]),
        cut(certainty, holdings, sizeOf = () => 0) {
          for (const holding of certainty ? holdings : []) {
            if (holding.id === holding.book.stint?.id) holding.book.permitCut(sizeOf(holding), excuse);
          }
          if (certainty === 'certain') oweFor(`${name} not acted on`, holdings);
        },
        lock: (certainty, cause) => {
          if (!certainty) return;
          const key = `${name} ${cause.symbol} ${cause.until} ${cause.fromTradeId}`;
          this.#found.set(`${key} ${excuse}`, { ...cause, rule: name, excuse, lastFoundAt: reading.now });
          if (certainty === 'certain' && !this.#isWaived(name, cause))
            owed.set(key, (owe) => this.#oweLock(name, cause, owe));
        },
      };
      rule.judge(options, reading, findings);
    }
    return owed;
  }

  #isWaived(rule: string, { until, outweighs }: Cause): boolean {
    const atUnlock = this.#unlocked.get(rule);
    return until !== null && atUnlock !== undefined && !outweighs?.(atUnlock);
  }

  #oweLock(rule: string, cause: Cause, owe: Owe): void {
    const isLocked = this.#books.views.get(this.#id)?.locks.some((lock) => lock.rule === rule);
    // A lock of one symbol, or of some hours, may wait until there is something to keep out.
    if (!isLocked && cause.until !== null && !cause.symbol) owe(`${rule} did not lock`, [], String(this.#id));
    for (const book of cause.kind === 'lockout' ? this.#booksUnder(cause) : []) {
      if (book.stint || book.orders.length > 0) owe('not flat under a lockout', [book]);
    }
  }
}
