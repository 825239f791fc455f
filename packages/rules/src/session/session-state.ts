import type { AccountState } from '@riskrail/core';
import { DateTime } from 'luxon';
import { breach, goal, type Verdict } from '../define/verdict.js';
import type { SymbolFilter } from '../judging/symbols-in-play.js';
import { type Spell, spellAt } from './calendar.js';
import type { SessionOptions, Window } from './session-options.js';

/** Which symbols are open, for as long as none opens or closes. */
export interface Session extends SymbolFilter {
  readonly zone: string;
  readonly from: number;
  readonly until: number;
  /** The hours of every symbol that has none of its own. */
  readonly general: Spell;
  readonly isAllOpen: boolean;
  /** The lock on the whole account, while no symbol is open. */
  readonly allShut: Verdict | null;
  spellOf(symbol: string): Spell;
}

export function shutReason({ why, opensAt }: Pick<Spell, 'why' | 'opensAt'>, zone: string): string {
  if (opensAt === null) return `${why}; no opening is in sight`;
  return `${why}; trading opens ${DateTime.fromMillis(opensAt, { zone, locale: 'en-US' }).toFormat("ccc d LLL 'at' HH:mm")}`;
}

function accountLock(general: Spell, spells: readonly Spell[], zone: string): Verdict {
  const openings = spells.flatMap((spell) => spell.opensAt ?? []);
  const opensAt = openings.length > 0 ? Math.min(...openings) : null;
  const reason = shutReason({ why: general.why, opensAt }, zone);
  return { ...breach(reason, goal.lockout(opensAt, { standing: true })), cause: `until ${opensAt}` };
}

function sessionAt(options: SessionOptions, zone: string, at: number): Session {
  // Symbols often share their hours.
  const byHours = new Map<string, Spell>();
  const spellFor = (windows: readonly Window[]): Spell => {
    const hours = JSON.stringify(windows);
    const spell = byHours.get(hours) ?? spellAt(windows, options, zone, at);
    byHours.set(hours, spell);
    return spell;
  };
  const general = spellFor([{ start: options.start, end: options.end }]);
  const bySymbol = new Map(
    Object.entries(options.instruments).map(([symbol, hours]) => [symbol, spellFor(hours)]),
  );
  const spells = [...byHours.values()];
  const spellOf = (symbol: string): Spell => bySymbol.get(symbol) ?? general;
  return {
    zone,
    from: Math.max(...spells.map((spell) => spell.from)),
    until: Math.min(...spells.map((spell) => spell.until)),
    general,
    isAllOpen: spells.every((spell) => spell.why === null),
    allShut: spells.some((spell) => spell.why === null) ? null : accountLock(general, spells, zone),
    spellOf,
    forbids: (symbol) => spellOf(symbol).why !== null,
  };
}

/** Gives the session at an account's time. Every event asks, and the answer changes a few times a day. */
export function sessionsOf(options: SessionOptions): (state: AccountState) => Session {
  let latest: Session | null = null;
  return ({ now, schedule }) => {
    const zone = options.timezone ?? schedule.timezone;
    if (!latest || latest.zone !== zone || now < latest.from || now >= latest.until) {
      latest = sessionAt(options, zone, now);
    }
    return latest;
  };
}
