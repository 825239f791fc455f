import { type AccountState, countedOpenPnl, formatMoney, type Position, type Usage } from '@riskrail/core';
import type { ReplayGap } from '../define/define-rule.js';
import { breach, goal, type Verdict, warning } from '../define/verdict.js';
import { oneOf } from '../options/words.js';
import { holding, positionKey } from './sizes.js';
import { dollarUsage } from './usage.js';
import { shareOf, warnAt } from './warning-band.js';

/** The options that the limits on open loss and on open profit share. */
export const openPnlOptions = {
  scope: oneOf(['per_position', 'total'])
    .default('per_position')
    .describe('Judge each position alone, or the sum of all.'),
  enforcement: oneOf(['close_position', 'close_all_and_lockout'])
    .default('close_position')
    .describe('Close what reached the figure, or close everything and lock out until the next trading day.'),
  warnAt,
};

interface OpenPnlOptions {
  readonly scope: 'per_position' | 'total';
  readonly enforcement: 'close_position' | 'close_all_and_lockout';
  readonly warnAt: number;
}

const WORDS = {
  loss: { sign: -1, label: 'Open loss', bound: 'limit' },
  profit: { sign: 1, label: 'Open profit', bound: 'target' },
} as const;

export interface OpenPnlLimit {
  readonly sign: 1 | -1;
  readonly label: string;
  readonly dollars: number;
  readonly warnFrom: number;
  readonly isTotal: boolean;
  readonly locksOut: boolean;
  readonly limitSentence: string;
  readonly warningFor: (figure: number) => string;
}

export function openPnlLimit(
  direction: keyof typeof WORDS,
  dollars: number,
  options: OpenPnlOptions,
): OpenPnlLimit {
  const { sign, label, bound } = WORDS[direction];
  const isTotal = options.scope === 'total';
  const limitSentence = `the ${bound} is ${formatMoney(dollars)}`;
  const subject = isTotal ? label : `${label} on one position`;
  return {
    sign,
    label,
    dollars,
    warnFrom: shareOf(dollars, options.warnAt),
    isTotal,
    locksOut: options.enforcement === 'close_all_and_lockout',
    limitSentence,
    warningFor: (figure) => `${subject} is ${formatMoney(figure)}; ${limitSentence}`,
  };
}

export function describeOpenPnl(
  direction: keyof typeof WORDS,
  dollars: number,
  options: OpenPnlOptions,
): string {
  const figure = `open ${direction} reaches ${formatMoney(dollars)}`;
  const when = options.scope === 'total' ? `the account's ${figure}` : `a position's ${figure}`;
  if (options.enforcement === 'close_all_and_lockout')
    return `Lock out until the next trading day when ${when}`;
  return options.scope === 'total'
    ? `Close every position when ${when}`
    : `Close a position when its ${figure}`;
}

/** The largest figure in the limit's direction. Null when no position that it depends on has a price. */
function furthest(state: AccountState, limit: OpenPnlLimit): number | null {
  if (limit.isTotal) {
    const total = countedOpenPnl(state);
    return total === null ? null : limit.sign * total;
  }
  let most: number | null = null;
  for (const { unrealizedPnl } of state.positions) {
    if (unrealizedPnl === null) continue;
    if (most === null || limit.sign * unrealizedPnl > most) most = limit.sign * unrealizedPnl;
  }
  return most;
}

function breachOf(state: AccountState, limit: OpenPnlLimit, figure: number): Verdict {
  const figureOf = (position: Position): number => limit.sign * (position.unrealizedPnl ?? 0);
  const reached = state.positions.filter((position) => limit.isTotal || figureOf(position) >= limit.dollars);
  const figures = limit.isTotal
    ? `${formatMoney(figure)} in all`
    : reached.map((position) => `${formatMoney(figureOf(position))} on ${holding(position)}`).join(' and ');
  const goals = limit.locksOut ? [goal.lockout(state.day.end)] : reached.map(goal.close);
  const latest = limit.isTotal ? undefined : reached.at(-1);
  return {
    ...breach(`${limit.label} is ${figures}; ${limit.limitSentence}`, ...goals),
    ...(latest && { cause: positionKey(latest) }),
    measure: { value: limit.sign * figure, limit: limit.sign * limit.dollars },
  };
}

export function judgeOpenPnl(state: AccountState, limit: OpenPnlLimit): Verdict | null {
  const figure = furthest(state, limit);
  if (figure === null || figure < limit.warnFrom) return null;
  return figure < limit.dollars ? warning(limit.warningFor(figure)) : breachOf(state, limit, figure);
}

export function openPnlUsage(state: AccountState, limit: OpenPnlLimit): Usage[] {
  return [dollarUsage(limit.label, limit.dollars, state.positions.length === 0 ? 0 : furthest(state, limit))];
}

export function noOpenPnl(): ReplayGap {
  return {
    judged: 'not_at_all',
    reason: 'Past trades do not show what a position was worth while it was open',
  };
}

export function openPnlMissing(): ReplayGap {
  return { judged: 'partly', reason: 'Past trades do not show open P&L, so only closed results are judged' };
}
