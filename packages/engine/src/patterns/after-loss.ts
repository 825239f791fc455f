import { type AccountState, type Execution, findProduct, formatMoney, symbolIn } from '@riskrail/core';
import { describeSpan, type Finding } from './finding.js';
import { durationToMs, type PatternSettings } from './options.js';

/** An entry, the exit that came last before it, and the entries from that exit up to this one. */
export interface AfterExit {
  readonly entrySymbol: string;
  readonly exitSymbol: string;
  readonly entry: Execution;
  readonly exit: Execution;
  readonly entries: readonly Execution[];
  /** The contracts that this exit closed, with those of the exits of its contract straight before it. */
  readonly closedSize: number;
}

const isExit = (execution: Execution): boolean => execution.profitAndLoss !== null;

/** What led up to the execution at `index`. Null when no exit did, or when it is a reversal. */
export function afterExit(
  state: AccountState,
  executions: readonly Execution[],
  index: number,
): AfterExit | null {
  const entry = executions[index];
  if (!entry || isExit(entry)) return null;
  const exitIndex = lastIndexBefore(executions, index, isExit);
  const exit = executions[exitIndex];
  if (!exit) return null;

  const inSameExit = (other: Execution): boolean =>
    other.contractId === exit.contractId && other.opened === 0;
  const firstIndex = lastIndexBefore(executions, exitIndex, (other) => !inSameExit(other)) + 1;
  const exits = executions.slice(firstIndex, exitIndex + 1);
  const closedSize = exits.reduce((sum, each) => sum + each.size - each.opened, 0);
  const symbols = {
    entrySymbol: symbolIn(state, entry.contractId),
    exitSymbol: symbolIn(state, exit.contractId),
  };
  return { ...symbols, entry, exit, closedSize, entries: executions.slice(exitIndex + 1, index + 1) };
}

function lastIndexBefore(
  list: readonly Execution[],
  end: number,
  test: (each: Execution) => boolean,
): number {
  for (let index = end - 1; index >= 0; index--) {
    const each = list[index];
    if (each && test(each)) return index;
  }
  return -1;
}

function recentLoss(
  { entry, exit }: AfterExit,
  options: { readonly within: string; readonly minLoss: number },
): { readonly loss: number; readonly gapMs: number } | null {
  const loss = -(exit.profitAndLoss ?? 0);
  const gapMs = Math.max(0, entry.first.at - exit.lastAt);
  return loss > 0 && loss >= options.minLoss && gapMs <= durationToMs(options.within)
    ? { loss, gapMs }
    : null;
}

export function quickReentry(run: AfterExit, options: PatternSettings['quickReentry']): Finding | null {
  const recent = recentLoss(run, options);
  if (!recent) return null;
  const symbol = run.entrySymbol;
  return {
    pattern: 'quick_reentry',
    orderId: run.exit.orderId,
    message: `Entered ${symbol} ${describeSpan(recent.gapMs)} after losing ${formatMoney(recent.loss)}`,
    evidence: { symbol, ...recent, lossOrderId: run.exit.orderId, entryOrderId: run.entry.orderId },
  };
}

/** Sizes compare within a family, by dollars a point: one ES is ten MES. */
function scaleOf(symbol: string): { readonly family: string; readonly pointValue: number } {
  const product = findProduct(symbol);
  if (!product) return { family: symbol, pointValue: 1 };
  return { family: product.family, pointValue: Math.round((product.tickValue / product.tickSize) * 1_000) };
}

export function sizingUp(run: AfterExit, options: PatternSettings['sizingUp']): Finding | null {
  const { entry, exit, closedSize, entrySymbol: symbol, exitSymbol: lossSymbol } = run;
  const recent = recentLoss(run, options);
  const lost = scaleOf(lossSymbol);
  const taken = scaleOf(symbol);
  if (!recent || lost.family !== taken.family) return null;

  const size = run.entries
    .filter((each) => each.contractId === entry.contractId)
    .reduce((sum, each) => sum + each.opened, 0);
  const ratio = (size * taken.pointValue) / (closedSize * lost.pointValue);
  if (ratio <= 1 || ratio < options.factor) return null;

  const loss = `losing ${formatMoney(recent.loss)} on ${closedSize} ${lossSymbol}`;
  return {
    pattern: 'sizing_up',
    orderId: exit.orderId,
    message: `Took ${size} ${symbol} ${describeSpan(recent.gapMs)} after ${loss}`,
    evidence: {
      symbol,
      size,
      lossSymbol,
      lossSize: closedSize,
      ...recent,
      lossOrderId: exit.orderId,
      entryOrderId: entry.orderId,
    },
  };
}
