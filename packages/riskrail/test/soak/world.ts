import { type FakeClock, fakeClock } from '@riskrail/core';
import { Venue } from '../../../simulator/src/venue/venue.js';
import type { Allowance } from './checks/allowances.js';
import { Dice } from './dice.js';
import { Prices } from './prices.js';
import { type Fault, type Scenario, type Sitting, type Spell, scenarioOf } from './scenario.js';

export interface Violation {
  readonly check: string;
  readonly detail: string;
}

/** Earlier results are booked as round trips of one contract that nobody trades in the run. */
export const PAST = { contractId: 'CON.F.US.M2K.H27', price: 2_300, pointValue: 5 };

/** Everything that outlives a crash: time, the venue, the faults and the verdict. */
export class World {
  readonly seed: number;
  readonly clock: FakeClock;
  readonly scenario: Scenario;
  readonly venue: Venue;
  readonly prices: ReadonlyMap<string, Prices>;
  readonly dice: Dice;
  /** Null unless the run is traced, so that `log?.(…)` builds no text. */
  readonly log: ((line: string) => void) | null;
  sitting: Sitting;
  violation: Violation | null = null;
  /** When each kind of trouble last had, or will last have had, an effect. */
  readonly troubledAt = { stream: 0, requests: 0, storage: 0 };
  wokeAt = 0;
  /** When the gateway last answered 429. */
  limitedAt = 0;
  /** When the latest row that is on its way will arrive. */
  lastRowAt = 0;
  /** When the process could last tell that it had missed rows: it started, woke, or lost or regained the user hub. */
  gapAt = 0;
  /** The account that the gateway restricts, if any. */
  restrictedId: number | null = null;
  isChangingAccount = false;
  /** The venue is serving a call that was made for a bot. The checks take the orders that it makes as the trader's. */
  isServingBot = false;
  /** How often each fault struck, each request was made, and each allowance was used. */
  readonly counts: Record<string, number> = {};

  constructor(seed: number, trace?: (line: string) => void) {
    const scenario = scenarioOf(seed);
    const accounts = scenario.accountIds.map((id) => ({
      id,
      balance: scenario.startingBalance - scenario.payout,
    }));
    this.seed = seed;
    this.scenario = scenario;
    this.sitting = scenario.sittings[0] as Sitting;
    this.clock = fakeClock(this.sitting.start);
    this.dice = new Dice(seed, 'faults');
    this.venue = new Venue({ clock: this.clock, seed, accounts });
    this.prices = new Map(
      scenario.markets.map((market) => [
        market.contractId,
        new Prices(market, this.venue, new Dice(seed, market.symbol), this.now),
      ]),
    );
    this.log = trace ? (line) => trace(`${this.secondsAt(this.now).padStart(8)} ${line}`) : null;
    this.#bookPast();
  }

  get now(): number {
    return this.clock.now();
  }

  /** A time as the trace shows it: in seconds from the start of the sitting. */
  secondsAt(at: number): string {
    return ((at - this.sitting.start) / 1_000).toFixed(3);
  }

  pricesOf(contractId: string): Prices {
    return this.prices.get(contractId) as Prices;
  }

  spellOf(fault: Fault): Spell | undefined {
    const { now } = this;
    return this.scenario.spells.find(
      (spell) => spell.fault === fault && spell.from <= now && now < spell.until,
    );
  }

  isUnder(fault: Fault): boolean {
    return this.spellOf(fault) !== undefined;
  }

  /** Whether the fault hits this one row or request. */
  strikes(fault: Fault): boolean {
    const spell = this.spellOf(fault);
    const isStruck = spell !== undefined && this.dice.chance(spell.rate);
    if (isStruck) this.count(`fault: ${fault}`);
    return isStruck;
  }

  trouble(kind: keyof World['troubledAt'], forMs = 0): void {
    this.troubledAt[kind] = Math.max(this.troubledAt[kind], this.now + forMs);
  }

  /** Whether a hub or a request has given trouble since then. */
  wasTroubledSince(at: number): boolean {
    return Math.max(this.troubledAt.stream, this.troubledAt.requests) >= at;
  }

  count(what: string): void {
    this.counts[what] = (this.counts[what] ?? 0) + 1;
  }

  /** A check would have failed, and gives way. */
  allow(allowance: Allowance): void {
    this.count(`allowance: ${allowance}`);
    this.log?.(`ALLOWED ${allowance}`);
  }

  fail(check: string, detail: string): void {
    if (this.violation) return;
    this.violation = { check, detail };
    this.log?.(`FAILED ${check}: ${detail}`);
  }

  #bookPast(): void {
    const { contractId, price, pointValue } = PAST;
    for (const accountId of this.scenario.accountIds) {
      for (const { at, dollars } of this.scenario.past) {
        const exitPrice = price + dollars / pointValue;
        this.venue.seedTrade({ accountId, contractId, side: 'buy', price, at });
        this.venue.seedTrade({ accountId, contractId, side: 'sell', price: exitPrice, at: at + 1_000 });
      }
    }
  }
}
