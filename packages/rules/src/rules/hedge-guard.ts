import { type AccountState, findProduct, type Peer, type Position, plannedSize } from '@riskrail/core';
import { defineRule } from '../define-rule.js';
import { holding, positionKey } from '../judging/sizes.js';
import { duration, formatDuration } from '../options/times.js';
import { lower } from '../strictness.js';
import { breach, goal, type Verdict } from '../verdict.js';

const PRACTICE_NAME = /^PRAC/i;

interface Hedge {
  readonly position: Position;
  readonly peer: Peer;
  readonly opposite: Peer['positions'][number];
}

function familyOf(symbol: string): string {
  return findProduct(symbol)?.family ?? symbol;
}

/** Another account's position that this one opposes, and that was there first. */
function hedgeOf(state: AccountState, position: Position, isProposed: boolean): Hedge | null {
  for (const peer of state.peers) {
    if (peer.id === state.id) continue;
    for (const opposite of peer.positions) {
      if (opposite.size * position.size > 0 || familyOf(opposite.symbol) !== familyOf(position.symbol))
        continue;
      // The ids settle a tie, so that exactly one of the two accounts closes.
      const isLater =
        position.heldSince === opposite.heldSince
          ? state.id > peer.id
          : position.heldSince > opposite.heldSince;
      const isPractice = PRACTICE_NAME.test(peer.name) || PRACTICE_NAME.test(state.name);
      if ((isLater || isProposed) && !isPractice) return { position, peer, opposite };
    }
  }
  return null;
}

function breachOf(hedges: readonly Hedge[], verb: string): Verdict {
  const reasons = hedges.map(
    ({ position, peer, opposite }) =>
      `${verb} ${holding(position)} while ${peer.name} is ${holding(opposite)}`,
  );
  const positions = hedges.map((hedge) => hedge.position);
  return {
    ...breach(reasons.join('. '), ...positions.map(goal.close)),
    cause: positions.map(positionKey).join(),
  };
}

/** Closes the later of two opposite positions held in the same or a sibling product on different accounts. */
export const hedgeGuard = defineRule({
  name: 'hedge_guard',
  options: {
    persistFor: duration
      .prefault('2s')
      .describe('How long the positions may be opposite. A copied reversal is, for a moment.'),
  },
  describe: ({ persistFor }) =>
    `Close a position that has opposed another account's for ${formatDuration(persistFor)}`,
  onQuotes: false,
  needs: ['peers'],
  evaluate(event, state, { persistFor }) {
    const isProposed = event.type === 'order.proposed';
    let hedges: Hedge[] | null = null;
    for (const position of state.positions) {
      const isDue = isProposed
        ? position.contractId === event.order.contractId
        : state.now - position.heldSince >= persistFor && plannedSize(state, position) > 0;
      const hedge = isDue ? hedgeOf(state, position, isProposed) : null;
      if (hedge) hedges = hedges ? [...hedges, hedge] : [hedge];
    }
    if (!hedges) return null;
    if (isProposed) return breachOf(hedges, 'Would be');
    return {
      ...breachOf(hedges, 'Holding'),
      confirm: [state.id, ...new Set(hedges.map(({ peer }) => peer.id))],
    };
  },
  stricter: { persistFor: lower },
  replayGap: () => ({
    judged: 'not_at_all',
    reason: "One account's trades do not show what the others held",
  }),
});
