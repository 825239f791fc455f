/** What the open trades can lose: each position's stops, priced from its average, costs aside. */
import { exitsOf } from '../account/exits.js';
import type { AccountState, Position } from '../account/state.js';
import { addMoney } from '../market/money.js';
import type { Rule } from './rule.js';

/** The gateway rounds average prices. A hundredth of a cent is finer than any tick, and coarser than that rounding. */
const STEPS_PER_DOLLAR = 10_000;

export interface StopRisk {
  readonly position: Position;
  /** What its stops would lose. One at or past breakeven counts as nothing. */
  readonly dollars: number;
  /** What the stops that are past breakeven would keep. */
  readonly secured: number;
  /** The contracts that have no stop with a known price. */
  readonly uncovered: number;
}

function rounded(dollars: number): number {
  return Math.round(dollars * STEPS_PER_DOLLAR) / STEPS_PER_DOLLAR;
}

/** Null while the contract's tick value is unknown. */
export function stopRiskOf(state: AccountState, position: Position): StopRisk | null {
  const { instrument, averagePrice, size } = position;
  if (!instrument) return null;
  let [dollars, secured, uncovered] = [0, 0, Math.abs(size)];
  for (const { order, exitSize } of exitsOf(state, position).stops) {
    if (order.stopPrice === null) continue;
    const ticks = ((averagePrice - order.stopPrice) * Math.sign(size)) / instrument.tickSize;
    const loss = ticks * instrument.tickValue * exitSize;
    dollars += Math.max(0, loss);
    secured += Math.max(0, -loss);
    uncovered -= exitSize;
  }
  return { position, dollars: rounded(dollars), secured: rounded(secured), uncovered };
}

function roomUnder(rule: Rule, state: AccountState, secured: number): number | null {
  const [usage] = rule.usage(state);
  if (usage?.atPnl === undefined) return null;
  if (rule.name === 'trailing_drawdown') return addMoney(state.realizedPnl, -usage.atPnl);
  const { includeFees = true } = (rule.options ?? {}) as { includeFees?: boolean };
  // A profit carried over the day's start has raised `atPnl`, and the stops that keep it give that room back.
  const carried = Math.max(0, addMoney(usage.atPnl, usage.limit));
  return addMoney(includeFees ? state.realizedPnl : state.grossPnl, Math.min(secured, carried) - usage.atPnl);
}

/**
 * What the open trades may lose from their entries before the daily loss limit or the floor's buffer is reached. It is
 * infinite with neither rule, and null while one's figure is unknown. A stop in profit adds nothing, as it may fill last.
 * @param secured the sum of the positions' `StopRisk.secured`
 */
export function roomForStops(state: AccountState, rules: readonly Rule[], secured: number): number | null {
  let least = Number.POSITIVE_INFINITY;
  for (const rule of rules) {
    if (rule.name !== 'daily_realized_loss' && rule.name !== 'trailing_drawdown') continue;
    const room = roomUnder(rule, state, secured);
    if (room === null) return null;
    least = Math.min(least, room);
  }
  return least;
}
