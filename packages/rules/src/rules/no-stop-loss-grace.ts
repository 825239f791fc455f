import {
  type AccountEvent,
  type AccountState,
  coveredSizeOf,
  isMatched,
  type Position,
  plannedSize,
} from '@riskrail/core';
import { defineRule } from '../define/define-rule.js';
import { lower } from '../define/strictness.js';
import { breach, goal, type Verdict } from '../define/verdict.js';
import { holding, positionKey } from '../judging/sizes.js';
import { countUsage } from '../judging/usage.js';
import { duration, formatDuration } from '../options/times.js';

type Watch = {
  readonly id: number;
  readonly contractId: string;
  readonly openedAt: number;
  readonly isLong: boolean;
  /** Absent from what the first release stored. */
  readonly heldSince?: number;
  /** Since when its stops have not covered it. Null while they do. */
  readonly since: number | null;
};

function watchOf(watches: readonly Watch[], position: Position): Watch | undefined {
  for (const watch of watches) {
    const isSameOpening = watch.id === position.id && watch.openedAt === position.openedAt;
    const isSameSide =
      watch.isLong === position.size > 0 && (watch.heldSince ?? position.heldSince) === position.heldSince;
    if (isSameOpening && isSameSide && watch.contractId === position.contractId) return watch;
  }
  return undefined;
}

function uncoveredSince(
  event: AccountEvent,
  state: AccountState,
  position: Position,
  watch: Watch | undefined,
): number | null {
  if (coveredSizeOf(state, position) >= Math.abs(position.size)) return null;
  if (watch) return watch.since ?? state.now;
  // A position that is found, not seen to open, has been using its grace since its last fill.
  const isSeenLive = event.type === 'position.updated' || event.type === 'trade.executed';
  // Until its trades are in, the last fill that is known may be one from before it took this side.
  const foundSince = isMatched(state, position.contractId)
    ? position.lastFillAt
    : Math.max(position.lastFillAt, position.heldSince);
  return isSeenLive ? state.now : Math.min(state.now, foundSince);
}

function isUpToDate(event: AccountEvent, state: AccountState, watches: readonly Watch[]): boolean {
  for (const position of state.positions) {
    const watch = watchOf(watches, position);
    if (watch?.since !== uncoveredSince(event, state, position, watch)) return false;
  }
  return watches.length === state.positions.length;
}

function watchAll(event: AccountEvent, state: AccountState, watches: readonly Watch[]): Watch[] {
  return state.positions.map((position) => {
    const { id, contractId, openedAt, heldSince, size } = position;
    const since = uncoveredSince(event, state, position, watchOf(watches, position));
    return { id, contractId, openedAt, isLong: size > 0, heldSince, since };
  });
}

function isOverdue(
  state: AccountState,
  position: Position,
  watches: readonly Watch[],
  graceMs: number,
): boolean {
  const since = watchOf(watches, position)?.since ?? null;
  return (
    since !== null &&
    state.now - since >= graceMs &&
    plannedSize(state, position) > coveredSizeOf(state, position)
  );
}

function breachOf(state: AccountState, watches: readonly Watch[], graceMs: number): Verdict {
  const overdue = state.positions.filter((position) => isOverdue(state, position, watches, graceMs));
  const shortfalls = overdue.map((position) => {
    const covered = coveredSizeOf(state, position);
    return covered > 0 ? `${Math.abs(position.size) - covered} of ${holding(position)}` : holding(position);
  });
  const reason = `No stop on ${shortfalls.join(' or ')}; the grace period is ${formatDuration(graceMs)}`;
  const goals = overdue.map((position) => goal.reduce(position, coveredSizeOf(state, position)));
  return { ...breach(reason, ...goals), cause: overdue.map(positionKey).join(), confirm: [state.id] };
}

/** Closes the part of a position that has gone without a stop for the grace period. */
export const noStopLossGrace = defineRule({
  name: 'no_stop_loss_grace',
  options: {
    gracePeriod: duration.prefault('30s').describe('How long a position may go without a full stop.'),
  },
  describe: ({ gracePeriod }) => `Close what has had no stop for ${formatDuration(gracePeriod)}`,
  onQuotes: false,
  memory: [] as readonly Watch[],
  remember: (event, state, _options, watches) =>
    event.type === 'order.proposed' || isUpToDate(event, state, watches)
      ? watches
      : watchAll(event, state, watches),
  evaluate(event, state, { gracePeriod }, watches) {
    if (event.type === 'order.proposed') return null;
    for (const position of state.positions) {
      if (isOverdue(state, position, watches, gracePeriod)) return breachOf(state, watches, gracePeriod);
    }
    return null;
  },
  usage(state, { gracePeriod }, watches) {
    const longestMs = Math.max(0, ...watches.map(({ since }) => state.now - (since ?? state.now)));
    return [countUsage('Time without a stop', 'seconds', gracePeriod / 1_000, Math.floor(longestMs / 1_000))];
  },
  stricter: { gracePeriod: lower },
  replayGap: () => ({ judged: 'not_at_all', reason: 'Past trades do not show which stops were working' }),
});
