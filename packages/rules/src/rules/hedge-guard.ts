import { type AccountState, findProduct, type Peer, type Position, plannedSize } from '@riskrail/core';
import { defineRule } from '../define/define-rule.js';
import { lower } from '../define/strictness.js';
import { breach, goal, type Verdict } from '../define/verdict.js';
import { holding, positionKey } from '../judging/sizes.js';
import { duration, formatDuration } from '../options/times.js';

const PRACTICE_NAME = /^PRAC/i;

interface Hedge {
  readonly position: Position;
  readonly peer: Peer;
  readonly opposite: Peer['positions'][number];
}

function familyOf(symbol: string): string {
  return findProduct(symbol)?.family ?? symbol;
}

type Holding = Omit<Hedge, 'position'>;
type Sides = Readonly<Record<'long' | 'short', Holding[]>>;

// Every account is shown the same list each second. Searching it for each would cost the square of their number.
const sidesByPeers = new WeakMap<readonly Peer[], ReadonlyMap<string, Sides>>();

/** The positions of the accounts that are not for practice, by product family and side. */
function sidesOf(peers: readonly Peer[]): ReadonlyMap<string, Sides> {
  const known = sidesByPeers.get(peers);
  if (known) return known;
  const byFamily = new Map<string, Sides>();
  for (const peer of peers.filter(({ name }) => !PRACTICE_NAME.test(name))) {
    for (const opposite of peer.positions) {
      const family = familyOf(opposite.symbol);
      const sides = byFamily.get(family) ?? { long: [], short: [] };
      sides[opposite.size > 0 ? 'long' : 'short'].push({ peer, opposite });
      byFamily.set(family, sides);
    }
  }
  sidesByPeers.set(peers, byFamily);
  return byFamily;
}

/** Another account's position that this one opposes, and that was there first. */
function hedgeOf(state: AccountState, position: Position, isProposed: boolean): Hedge | null {
  const sides = sidesOf(state.peers).get(familyOf(position.symbol));
  if (!sides) return null;
  for (const { peer, opposite } of position.size > 0 ? sides.short : sides.long) {
    if (peer.id === state.id) continue;
    // The ids settle a tie, so that exactly one of the two accounts closes.
    const isLater =
      position.heldSince === opposite.heldSince
        ? state.id > peer.id
        : position.heldSince > opposite.heldSince;
    if (isLater || isProposed) return PRACTICE_NAME.test(state.name) ? null : { position, peer, opposite };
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
