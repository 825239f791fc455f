import { type Rule, toMicros } from '@riskrail/core';
import { evaluationTarget, type Preset, presets, trailingDrawdown } from '@riskrail/rules';

/** What the firm asks of an account. Money is in millionths of a dollar, as everywhere in this folder. */
export interface Terms {
  readonly preset: string;
  readonly startingBalance: number;
  readonly maxLoss: number;
  /** Null for a funded account. */
  readonly target: number | null;
  /** The largest share of the profit that the best day may be. */
  readonly consistency: number | null;
}

/** The trader's rules that follow the balance, and so act differently from each start. */
export interface BalanceRules {
  readonly drawdown: { readonly maxLoss: number; readonly buffer: number } | null;
  readonly locksPass: boolean;
}

export const NO_BALANCE_RULES: BalanceRules = { drawdown: null, locksPass: false };

interface Figures {
  readonly startingBalance?: number;
  readonly maxLoss?: number;
  readonly buffer?: number;
  readonly trail?: string;
  readonly target?: number;
  readonly consistency?: number;
}

const figuresOf = (rules: readonly Rule[], name: string): Figures =>
  rules.find((rule) => rule.name === name)?.options ?? {};

export function followsBalance({ name }: Pick<Rule, 'name'>): boolean {
  return name === trailingDrawdown.ruleName || name === evaluationTarget.ruleName;
}

/** A built-in preset has the firm's figures, whatever the trader laid over it. Another's rules fill in what it does not state. */
function firmFigures({ name, account }: NonNullable<Rule['preset']>, rules: readonly Rule[]): Figures {
  const builtIn = Object.values<Preset>(presets).find((preset) => preset.name === name);
  if (builtIn) {
    const consistency = builtIn.rules.evaluation_target?.consistency;
    return { ...builtIn.account, consistency: typeof consistency === 'number' ? consistency : undefined };
  }
  const drawdown = figuresOf(rules, trailingDrawdown.ruleName);
  if (drawdown.trail !== 'end_of_day') return {};
  const figures = { ...figuresOf(rules, evaluationTarget.ruleName), ...drawdown, ...account };
  // Without its target, an evaluation would be taken for a funded account.
  return account?.stage === 'evaluation' && figures.target === undefined ? {} : figures;
}

/** Null unless the rules are those of a preset whose floor trails the end of each day. */
export function termsOf(rules: readonly Rule[]): Terms | null {
  const preset = rules.findLast((rule) => rule.preset)?.preset;
  if (preset === undefined) return null;
  const { startingBalance, maxLoss, target, consistency = null } = firmFigures(preset, rules);
  if (startingBalance === undefined || maxLoss === undefined) return null;
  return {
    preset: preset.name,
    startingBalance: toMicros(startingBalance),
    maxLoss: toMicros(maxLoss),
    target: target === undefined ? null : toMicros(target),
    consistency,
  };
}

export function balanceRulesOf(rules: readonly Rule[], terms: Terms): BalanceRules {
  const enforced = rules.filter((rule) => rule.mode === 'enforce');
  const { maxLoss, buffer = 0 } = figuresOf(enforced, trailingDrawdown.ruleName);
  const { target } = figuresOf(enforced, evaluationTarget.ruleName);
  return {
    drawdown: maxLoss === undefined ? null : { maxLoss: toMicros(maxLoss), buffer: toMicros(buffer) },
    locksPass: target !== undefined && toMicros(target) === terms.target,
  };
}
