import { type AccountState, type Goal, type Orphans, orphansOf, symbolIn } from '@riskrail/core';
import { defineRule } from '../define/define-rule.js';
import { lower } from '../define/strictness.js';
import { breach, goal } from '../define/verdict.js';
import { holding } from '../judging/sizes.js';
import { counted } from '../judging/usage.js';
import { duration, formatDuration } from '../options/times.js';

function isDue(
  state: AccountState,
  { seenAt, position }: Orphans,
  all: readonly Orphans[],
  graceMs: number,
): boolean {
  // A position's exits are cut together, so they wait for the latest of its shrinks.
  const waitsWith = all.filter((other) => position !== undefined && other.position === position);
  return state.now - Math.max(seenAt, ...waitsWith.map((other) => other.seenAt)) >= graceMs;
}

function goalsFor({ position, orders }: Orphans): Goal[] {
  return position ? [goal.fit(position)] : orders.map(goal.cancel);
}

function sentenceOn(state: AccountState, { contractId, position, orders }: Orphans): string {
  const left = position
    ? `more than ${holding(position)} needs`
    : `with no ${symbolIn(state, contractId)} position to close`;
  return `${counted(orders.length, 'exit order')} left working, ${left}`;
}

/** Cancels or cuts the stops and targets that the trader's own exit has left behind. */
export const orphanExits = defineRule({
  name: 'orphan_exits',
  options: {
    gracePeriod: duration.prefault('2s').describe('How long the trader has to tidy up by hand.'),
  },
  describe: ({ gracePeriod }) =>
    `Cancel or cut exits that have not fitted their position for ${formatDuration(gracePeriod)}`,
  onQuotes: false,
  evaluate(event, state, { gracePeriod }) {
    if (event.type === 'order.proposed') return null;
    const all = orphansOf(state);
    const due = all.filter((orphans) => isDue(state, orphans, all, gracePeriod));
    if (due.length === 0) return null;
    const sentences = new Set(due.map((each) => sentenceOn(state, each)));
    const reason = `${[...sentences].join('; ')}; the grace period is ${formatDuration(gracePeriod)}`;
    const cause = due.map(({ contractId, seenAt }) => `${contractId} ${seenAt}`).join();
    return { ...breach(reason, ...due.flatMap(goalsFor)), cause, confirm: [state.id] };
  },
  stricter: { gracePeriod: lower },
  replayGap: () => ({
    judged: 'not_at_all',
    reason: 'Past trades do not show which orders were left working',
  }),
});
