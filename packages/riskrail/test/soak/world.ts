import { fakeClock } from '@riskrail/core';
import { Venue } from '../../../simulator/src/venue/venue.js';
import { Dice } from './dice.js';
import { type Fault, type Scenario, START, scenarioOf } from './scenario.js';

export interface Violation {
  readonly check: string;
  readonly detail: string;
}

/** Everything that outlives a crash: time, the venue, the faults and the verdict. */
export class World {
  readonly clock = fakeClock(START);
  readonly scenario: Scenario;
  readonly venue: Venue;
  readonly dice: Dice;
  /** Null unless the run is traced, so that `log?.(…)` builds no text. */
  readonly log: ((line: string) => void) | null;
  violation: Violation | null = null;
  /** When each kind of trouble last had, or will last have had, an effect. */
  readonly troubledAt = { stream: 0, requests: 0, storage: 0 };
  /** When the latest row that is on its way will arrive. */
  lastRowAt = 0;
  isChangingAccount = false;
  /** How often each fault struck, each request was made, and each exemption was used. */
  readonly counts: Record<string, number> = {};

  constructor(seed: number, trace?: (line: string) => void) {
    this.scenario = scenarioOf(seed);
    this.dice = new Dice(seed, 2);
    this.venue = new Venue({ clock: this.clock, seed, accounts: this.scenario.accountIds });
    this.log = trace
      ? (line) => trace(`${((this.now - START) / 1_000).toFixed(3).padStart(8)} ${line}`)
      : null;
  }

  get now(): number {
    return this.clock.now();
  }

  isUnder(fault: Fault): boolean {
    const { now } = this;
    return this.scenario.spells.some(
      (spell) => spell.fault === fault && spell.from <= now && now < spell.until,
    );
  }

  /** Whether the fault hits this one row or request. */
  strikes(fault: Fault): boolean {
    const { now } = this;
    for (const spell of this.scenario.spells) {
      if (spell.fault !== fault || now < spell.from || now >= spell.until || !this.dice.chance(spell.rate))
        continue;
      this.count(`fault: ${fault}`);
      return true;
    }
    return false;
  }

  trouble(kind: keyof World['troubledAt'], forMs = 0): void {
    this.troubledAt[kind] = Math.max(this.troubledAt[kind], this.now + forMs);
  }

  count(what: string): void {
    this.counts[what] = (this.counts[what] ?? 0) + 1;
  }

  fail(check: string, detail: string): void {
    if (this.violation) return;
    this.violation = { check, detail };
    this.log?.(`FAILED ${check}: ${detail}`);
  }
}
