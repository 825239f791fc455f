import { presets } from '@riskrail/rules';
import { DAY_MS, latest } from '../calendar.js';
import { Dice } from '../dice.js';
import type { Setting } from '../scenario.js';
import { authLossGuard, hedgeGuard, sessionBlockOutside, symbolBlocks } from './access.js';
import { cooldownAfterLoss, quickReentry, tradeFrequencyLimit } from './cooldowns.js';
import { dailyRealizedLoss, dailyRealizedProfit, profitGiveback } from './day-pnl.js';
import { evaluationTarget, newsGuard, weeklyLoss } from './firm.js';
import { dailyUnrealizedLoss, maxUnrealizedProfit } from './open-pnl.js';
import { orderLimits, riskAtStop } from './orders.js';
import { maxContracts, maxContractsPerInstrument } from './sizes.js';
import type { SoakRule } from './soak-rule.js';
import { noStopLossGrace, orphanExits, tradeManagement } from './stops.js';
import { trailingDrawdown } from './trailing-drawdown.js';

/** To add a rule, write its `soakRule` and list it here. */
export const RULES: readonly SoakRule[] = [
  authLossGuard,
  cooldownAfterLoss,
  dailyRealizedLoss,
  dailyRealizedProfit,
  dailyUnrealizedLoss,
  evaluationTarget,
  hedgeGuard,
  maxContracts,
  maxContractsPerInstrument,
  maxUnrealizedProfit,
  newsGuard,
  noStopLossGrace,
  orderLimits,
  orphanExits,
  profitGiveback,
  quickReentry,
  riskAtStop,
  sessionBlockOutside,
  symbolBlocks,
  tradeFrequencyLimit,
  tradeManagement,
  trailingDrawdown,
  weeklyLoss,
];

interface PastResult {
  readonly at: number;
  readonly dollars: number;
}

export interface RuleSet {
  readonly preset: keyof typeof presets | null;
  /** Options by rule name, the preset's included. */
  readonly rules: Readonly<Record<string, object>>;
  readonly startingBalance: number;
  /** What each account made before the run, oldest first. */
  readonly past: readonly PastResult[];
  /** What was then paid out of each, with no trade. */
  readonly payout: number;
}

/** A morning, this many days before the run's first trading day. On the day itself, it is hours before the run. */
function earlier({ sittings, reset }: Setting, days: number): number {
  return latest(reset, sittings[0]?.start ?? 0) - days * DAY_MS + 2 * 3_600_000;
}

/** A preset's limits are far off, so its accounts start a few trades short of one. */
function drawPreset(dice: Dice, setting: Setting): RuleSet {
  const preset = dice.pick(Object.keys(presets) as (keyof typeof presets)[]);
  const { rules, account } = presets[preset];
  const short = dice.between(10, 120);
  const toDailyLimit = short - Number(rules.daily_realized_loss?.limit);
  const toFloor = short - account.maxLoss * 0.9;
  const { startingBalance } = account;
  if (account.stage === 'funded' && dice.chance(0.2)) {
    const past = [{ at: earlier(setting, 2), dollars: 500 + short }];
    return { preset, rules, startingBalance, past, payout: 500 };
  }
  const past = dice.pick([
    [],
    [{ at: earlier(setting, 0), dollars: toDailyLimit }],
    [{ at: earlier(setting, 1), dollars: toFloor }],
    [
      { at: earlier(setting, 2), dollars: 600 },
      { at: earlier(setting, 1), dollars: toFloor },
    ],
  ]);
  return { preset, rules, startingBalance, past, payout: 0 };
}

function drawPlain(dice: Dice, setting: Setting): RuleSet {
  const days = dice.pick([[], [], [1], [3, 1, 0]]);
  const past = days.map((day) => ({ at: earlier(setting, day), dollars: dice.between(-15, 15) }));
  return { preset: null, rules: {}, startingBalance: 50_000, past, payout: 0 };
}

export function drawRules(seed: number, setting: Setting): RuleSet {
  const dice = new Dice(seed, 'rules');
  const base = dice.chance(0.15) ? drawPreset(dice, setting) : drawPlain(dice, setting);
  const often = dice.pick([0.12, 0.25, 0.4]);
  const rules = { ...base.rules };
  for (const { name, weight = 1, draw } of RULES) {
    const ownDice = new Dice(seed, name);
    const options = !(name in rules) && ownDice.chance(often * weight) && draw(ownDice, setting);
    if (options) rules[name] = options;
  }
  return { ...base, rules };
}
