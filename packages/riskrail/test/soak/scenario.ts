/** What a seed decides before the run begins: accounts, rules, and when each fault strikes. */
import type { Rule } from '@riskrail/core';
import * as rules from '@riskrail/rules';
import { Dice } from './dice.js';

export const START = Date.parse('2026-11-03T16:00:48Z');
export const TRADING_MS = 20_000;
/** Twelve seconds into the run, and in market hours. */
export const EARLY_RESET = { reset: '10:01', at: START + 12_000 };

export const MARKETS = [
  {
    contractId: 'CON.F.US.MNQ.H27',
    symbol: 'MNQ',
    price: 21_000,
    tickSize: 0.25,
    tickValue: 0.5,
    stride: 24,
  },
  {
    contractId: 'CON.F.US.MES.H27',
    symbol: 'MES',
    price: 6_000,
    tickSize: 0.25,
    tickValue: 1.25,
    stride: 10,
  },
  {
    contractId: 'CON.F.US.TYA.H27',
    symbol: 'ZN',
    price: 110,
    tickSize: 1 / 64,
    tickValue: 15.625,
    stride: 1,
  },
];
export type Market = (typeof MARKETS)[number];

const FAULTS = [
  'dropped rows',
  'repeated rows',
  'reordered rows',
  'late rows',
  'silent stream',
  'user stream down',
  'market stream down',
  'network down',
  'lost replies',
  'slow replies',
  'slow requests',
  'http 401',
  'http 429',
  'http 5xx',
  'unreadable reads',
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
  /** The chance that it strikes each row or request. */
  readonly rate: number;
}

/** The rules that are on, as the plain figures by which the checks judge the venue. */
export interface Limits {
  maxContracts?: number;
  closesAll?: boolean;
  perInstrument?: number;
  dailyLoss?: number;
  openLoss?: number;
  stopGraceMs?: number;
  cooldownMs?: number;
  perMinute?: number;
  blockedSymbol?: string;
  giveback?: number;
  autoStopTicks?: number;
  autoTargetTicks?: number;
  trailTicks?: number;
}

export interface Scenario {
  readonly accountIds: number[];
  readonly markets: Market[];
  readonly limits: Limits;
  readonly spells: Spell[];
  /** Which of Riskrail's closes, counting from 1, a crash follows within milliseconds. 0 for none. */
  readonly fatalClose: number;
  readonly rollsDay: boolean;
  readonly hasUserStream: boolean;
  /** A rule and a listener throw on the first account's events. */
  readonly hasBadCode: boolean;
}

function drawLimits(dice: Dice, markets: Market[]): Limits {
  const often = dice.pick([0.15, 0.3, 0.45]);
  const maybe = <Value>(value: Value, weight = 1) => (dice.chance(often * weight) ? value : undefined);
  return {
    maxContracts: maybe(dice.between(1, 5), 1.5),
    closesAll: maybe(true, 0.7),
    perInstrument: maybe(dice.between(1, 3)),
    dailyLoss: maybe(dice.between(10, 120)),
    openLoss: maybe(dice.between(15, 90), 1.5),
    stopGraceMs: maybe(dice.between(1, 6) * 1_000),
    cooldownMs: maybe(dice.between(3, 15) * 1_000),
    perMinute: maybe(dice.between(2, 6), 0.6),
    blockedSymbol: maybe(dice.pick(markets).symbol, 0.3),
    giveback: maybe(dice.between(20, 60), 0.4),
    autoStopTicks: maybe(dice.between(10, 80)),
    autoTargetTicks: maybe(dice.between(10, 80), 0.6),
    trailTicks: maybe(dice.between(8, 40), 0.5),
  };
}

function drawSpell(dice: Dice): Spell {
  const fault = dice.chance(0.08) ? 'crash' : dice.pick(FAULTS);
  const from = START + Math.max(0, dice.between(-2_000, TRADING_MS - 1_000));
  const longestMs = fault === 'crash' ? 4_000 : dice.pick([3_000, 10_000, TRADING_MS]);
  const until = Math.min(from + dice.between(200, longestMs), START + TRADING_MS);
  return { fault, from, until, rate: dice.pick([0.15, 0.4, 1]) };
}

export function scenarioOf(seed: number): Scenario {
  const dice = new Dice(seed, 1);
  const markets = MARKETS.slice(0, dice.pick([1, 2, 2, 3]));
  return {
    accountIds: [101, 102, 103].slice(0, dice.pick([1, 1, 2, 3])),
    markets,
    limits: drawLimits(dice, markets),
    spells: Array.from({ length: dice.pick([0, 1, 2, 3, 5, 8]) }, () => drawSpell(dice)),
    rollsDay: dice.chance(0.1),
    hasUserStream: dice.chance(0.95),
    hasBadCode: dice.chance(0.1),
    fatalClose: dice.chance(0.15) ? dice.between(1, 3) : 0,
  };
}

export function rulesOf(limits: Limits): Rule[] {
  const { maxContracts, perInstrument, dailyLoss, openLoss, stopGraceMs, cooldownMs, perMinute } = limits;
  const { blockedSymbol, giveback, autoStopTicks, autoTargetTicks, trailTicks } = limits;
  const seconds = (ms: number) => `${ms / 1_000}s`;
  const list = [
    rules.authLossGuard({}),
    maxContracts &&
      rules.maxContracts({
        limit: maxContracts,
        enforcement: limits.closesAll ? 'close_all' : 'reduce_to_limit',
      }),
    perInstrument && rules.maxContractsPerInstrument({ limits: {}, defaultLimit: perInstrument }),
    dailyLoss && rules.dailyRealizedLoss({ limit: dailyLoss }),
    openLoss && rules.dailyUnrealizedLoss({ limit: openLoss }),
    stopGraceMs && rules.noStopLossGrace({ gracePeriod: seconds(stopGraceMs) }),
    cooldownMs && rules.cooldownAfterLoss({ tiers: [{ loss: 20, cooldown: seconds(cooldownMs) }] }),
    perMinute && rules.tradeFrequencyLimit({ limits: { perMinute }, cooldowns: { perMinute: '10s' } }),
    blockedSymbol && rules.symbolBlocks({ blockedSymbols: [blockedSymbol] }),
    giveback && rules.profitGiveback({ activateAt: giveback, maxGiveback: giveback }),
    (autoStopTicks || autoTargetTicks || trailTicks) &&
      rules.tradeManagement({
        ...(autoStopTicks && { autoStopLoss: { ticks: autoStopTicks } }),
        ...(autoTargetTicks && { autoTakeProfit: { ticks: autoTargetTicks } }),
        ...(trailTicks && { trailingStop: { activationTicks: trailTicks, distanceTicks: trailTicks } }),
      }),
  ];
  return list.filter((rule) => typeof rule === 'object');
}
