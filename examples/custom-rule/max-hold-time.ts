import { breach, defineRule, formatDuration, goal, option, warning } from 'riskrail';

/** Closes a position that has been held for too long. By default a winner may run on. */
export const maxHoldTime = defineRule({
  name: 'max_hold_time',
  options: {
    limit: option.duration,
    spareWinners: option.boolean.default(true),
    warnAt: option.share.default(0.8),
  },
  describe: ({ limit, spareWinners }) =>
    `Close a ${spareWinners ? 'losing ' : ''}position after ${formatDuration(limit)}`,
  // The clock's tick each second is often enough.
  onQuotes: false,
  evaluate(_event, state, { limit, spareWinners, warnAt }) {
    // A position with no price is not known to be losing.
    const judged = state.positions.filter((position) => !spareWinners || (position.unrealizedPnl ?? 0) < 0);
    const longestMs = Math.max(0, ...judged.map((position) => state.now - position.heldSince));
    if (judged.length === 0 || longestMs < limit * warnAt) return null;

    const reason = `Held a position for ${formatDuration(longestMs)}; the limit is ${formatDuration(limit)}`;
    const overdue = judged.filter((position) => state.now - position.heldSince >= limit);
    return overdue.length > 0 ? breach(reason, ...overdue.map(goal.close)) : warning(reason);
  },
});
