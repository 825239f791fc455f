/** What a seed decides before the run begins: days, accounts, markets, rules, and when each fault strikes. */
import { msOf, weekday } from './calendar.js';
import { Dice } from './dice.js';
import { drawMarkets, type Market } from './markets.js';
import { drawRules, type RuleSet } from './rules/index.js';

/** Shared between the sittings of a run. */
const TRADING_MS = 20_000;
/** Riskrail takes a late tick for a sleep only from 3 s on. */
const LEAST_SLEEP_MS = 4_200;

const FAULTS = [
  'dropped rows',
  'repeated rows',
  'reordered rows',
  'late rows',
  'silent stream',
  'user stream down',
  'market stream down',
  'network down',
  'sleep',
  'session notice',
  'lost replies',
  'slow replies',
  'slow requests',
  'http 401',
  'http 429',
  'http 5xx',
  'unreadable reads',
  'new orders unlisted',
  'ended orders listed',
  'closed positions listed',
  'new trades unlisted',
  'slow fills',
  'partial fills',
  'abandoned fills',
  'market shut',
  'copier follower',
  'restricted',
  'storage errors',
  'storage hangs',
  'crash',
] as const;
export type Fault = (typeof FAULTS)[number];

export interface Spell {
  readonly fault: Fault;
  readonly from: number;
  readonly until: number;
  /** The chance that it strikes each row or request, or how bad it is. */
  readonly rate: number;
}

/** The stretch of one weekday in which people trade. */
export interface Sitting {
  readonly start: number;
  readonly end: number;
  /** What the computer does in the night before it. */
  readonly night: 'sleep' | 'crash';
}

/** What the rules are drawn for. */
export interface Setting {
  readonly accountIds: readonly number[];
  readonly markets: readonly Market[];
  readonly sittings: readonly Sitting[];
  /** A whole minute in Chicago that each sitting runs across, for a day or a session to start or end at. */
  readonly edge: string;
  /** When the trading day starts: at 17:00, or at the edge. */
  readonly reset: string;
}

export interface Scenario extends Setting, RuleSet {
  readonly spells: Spell[];
  /** Which of Riskrail's closes, counting from 1, a crash follows within milliseconds. 0 for none. */
  readonly fatalClose: number;
  readonly hasUserStream: boolean;
  readonly hasAdmin: boolean;
  /** A rule and a listener throw on the first account's events. */
  readonly hasBadCode: boolean;
}

function drawSittings(dice: Dice, edge: string): Sitting[] {
  const count = dice.chance(0.15) ? dice.between(2, 3) : 1;
  const lengthMs = count === 1 ? TRADING_MS : 8_000;
  const firstDay = dice.between(0, 4);
  return Array.from({ length: count }, (_, index) => {
    const start = weekday(firstDay + index) + msOf(edge) - lengthMs * 0.6;
    return { start, end: start + lengthMs, night: dice.pick(['sleep', 'crash'] as const) };
  });
}

function drawSpell(dice: Dice, { start, end }: Sitting): Spell {
  const fault = dice.chance(0.08) ? 'crash' : dice.pick(FAULTS);
  const from = start + Math.max(0, dice.between(-2_000, end - start - 1_000));
  const rate = dice.pick([0.15, 0.4, 1]);
  if (fault === 'sleep') return { fault, from, until: from + dice.between(LEAST_SLEEP_MS, 8_000), rate };
  const longestMs = fault === 'crash' ? 4_000 : dice.pick([3_000, 10_000, TRADING_MS]);
  return { fault, from, until: Math.min(from + dice.between(200, longestMs), end), rate };
}

export function scenarioOf(seed: number): Scenario {
  const dice = new Dice(seed, 'scenario');
  // The presets' session ends at 15:05.
  const edge = dice.pick(['10:01', '10:01', '15:05']);
  const setting: Setting = {
    accountIds: [101, 102, 103].slice(0, dice.pick([1, 1, 2, 3])),
    markets: drawMarkets(dice),
    sittings: drawSittings(dice, edge),
    edge,
    reset: dice.chance(0.15) ? edge : '17:00',
  };
  const spells = dice.pick([0, 1, 2, 3, 5, 8]);
  return {
    ...setting,
    ...drawRules(seed, setting),
    hasUserStream: dice.chance(0.95),
    hasAdmin: new Dice(seed, 'admin').chance(0.12),
    hasBadCode: dice.chance(0.1),
    fatalClose: dice.chance(0.15) ? dice.between(1, 3) : 0,
    spells: Array.from({ length: spells }, () => drawSpell(dice, dice.pick(setting.sittings))),
  };
}
