import type { Rule } from '@riskrail/core';
import { mergeOptions } from './options/merge.js';
import { allowedInstead } from './options/problems.js';
import { quoted } from './options/written.js';
import { findRule } from './rule-lookup.js';
import { builtInRules, type RuleName } from './rules/index.js';

type OptionsOf<Name extends RuleName> = NonNullable<Parameters<(typeof builtInRules)[Name]>[0]>;

/** A firm's limits on one kind of account, as plain data. */
export interface Preset {
  readonly description: string;
  /** The month of its figures, as YYYY-MM. Some are second-hand: compare them with the firm's own page. */
  readonly asOf: string;
  /** Options by rule name. */
  readonly rules: { readonly [Name in RuleName]?: OptionsOf<Name> };
}

/** Changes to a preset by rule name: options that replace its own key by key, or false to drop the rule. */
export type PresetOverrides = { readonly [Name in RuleName]?: Partial<OptionsOf<Name>> | false };

interface FirmLimits {
  readonly size: number;
  readonly maxLoss: number;
  readonly dailyLoss: number;
  readonly contracts: number;
  /** The best day that the consistency rule allows. */
  readonly bestDay: number;
}

const SMALL: FirmLimits = { size: 50_000, maxLoss: 2_000, dailyLoss: 1_000, contracts: 5, bestDay: 1_650 };
const MEDIUM: FirmLimits = { size: 100_000, maxLoss: 3_000, dailyLoss: 2_000, contracts: 10, bestDay: 3_300 };
const LARGE: FirmLimits = { size: 150_000, maxLoss: 4_500, dailyLoss: 3_000, contracts: 15, bestDay: 4_950 };

// Each end is five minutes before the firm's, so that our close and its close never meet.
const GRAINS = [
  { start: '19:00', end: '07:40' },
  { start: '08:30', end: '13:15' },
];
const LIVESTOCK = [{ start: '08:30', end: '13:00' }];
const HOURS = {
  start: '17:00',
  end: '15:05',
  timezone: 'America/Chicago',
  earlyCloseMargin: '5m',
  instruments: { ZC: GRAINS, ZW: GRAINS, ZS: GRAINS, ZM: GRAINS, ZL: GRAINS, LE: LIVESTOCK, HE: LIVESTOCK },
};

function topstep(stage: 'Trading Combine' | 'Express Funded Account', firm: FirmLimits): Preset {
  const isCombine = stage === 'Trading Combine';
  return {
    description: `Topstep ${firm.size / 1_000}K ${stage}`,
    asOf: '2026-11',
    rules: {
      // Both loss limits act a tenth short of the firm's.
      trailing_drawdown: {
        maxLoss: firm.maxLoss,
        startingBalance: isCombine ? firm.size : 0,
        buffer: firm.maxLoss / 10,
      },
      daily_realized_loss: { limit: firm.dailyLoss - firm.dailyLoss / 10, includeUnrealized: true },
      max_contracts: { limit: firm.contracts, microsPerContract: 10, weights: { SIL: 0.2, MBT: 1, MET: 1 } },
      session_block_outside: HOURS,
      hedge_guard: {},
      ...(isCombine && { daily_realized_profit: { target: firm.bestDay, mode: 'observe' } }),
    },
  };
}

/** The presets by name. */
export const presets = {
  'topstep-50k': topstep('Trading Combine', SMALL),
  'topstep-100k': topstep('Trading Combine', MEDIUM),
  'topstep-150k': topstep('Trading Combine', LARGE),
  'topstep-50k-xfa': topstep('Express Funded Account', SMALL),
  'topstep-100k-xfa': topstep('Express Funded Account', MEDIUM),
  'topstep-150k-xfa': topstep('Express Funded Account', LARGE),
} as const;

export type PresetName = keyof typeof presets;

/**
 * A preset's rules, ready for `createRiskManager`.
 *
 * @example
 * presetRules('topstep-50k', { max_contracts: { limit: 2 }, hedge_guard: false });
 */
export function presetRules(name: PresetName, overrides: PresetOverrides = {}): Rule[] {
  if (!Object.hasOwn(presets, name)) {
    throw new TypeError(
      `${quoted(name)} is not a preset; ${allowedInstead(String(name), Object.keys(presets))}`,
    );
  }
  // Spread first, so that the rules keep the preset's order.
  const optionsByRule: Record<string, unknown> = {
    ...presets[name].rules,
    ...mergeOptions(presets[name].rules, overrides),
  };
  return Object.entries(optionsByRule).flatMap(([ruleName, options]) => {
    const kind = findRule(ruleName);
    if (!kind) {
      throw new TypeError(
        `${quoted(ruleName)} is not a rule; ${allowedInstead(ruleName, Object.keys(builtInRules))}`,
      );
    }
    return options === false ? [] : [kind.from(options)];
  });
}
