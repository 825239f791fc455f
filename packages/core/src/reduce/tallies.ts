/**
 * A fill's trade row and position row arrive apart, in either order, and either can be lost. Each contract's tally
 * says whether the two agree, and which of them is ahead while they do not.
 */
import { positionIn } from '../account/holdings.js';
import { withLedger } from '../account/ledger.js';
import { type PositionRow, signOf } from '../account/records.js';
import type { AccountState, Tally } from '../account/state.js';

/** A fill's rows arrive within about 25 ms. */
export const SAME_FILL_MS = 150;
const MAX_SEEN = 32;
const MAX_UNDONE_TRADES = 64;

const NO_FILLS: Tally = {
  traded: 0,
  includesTradeId: 0,
  latestOpenedAt: 0,
  lead: null,
  since: 0,
  revision: 0,
  seen: [],
  doubted: null,
  doubtedAt: 0,
  givenUp: null,
};

/** How `closedPositions` names a position. */
export function keyOf({ id, openedAt }: Pick<PositionRow, 'id' | 'openedAt'>): string {
  return `${id}@${openedAt}`;
}

export function tallyOf(state: AccountState, contractId: string): Tally {
  return state.ledger.tallies[contractId] ?? NO_FILLS;
}

export function withTally(state: AccountState, contractId: string, changes: Partial<Tally>): AccountState {
  const tally = { ...tallyOf(state, contractId), ...changes };
  return withLedger(state, { tallies: { ...state.ledger.tallies, [contractId]: tally } });
}

/** Whether the contract has lately held this size, found by undoing its trades. They may have come in any order. */
export function hasHeld(state: AccountState, contractId: string, size: number): boolean {
  const { lead, traded, since } = tallyOf(state, contractId);
  const held = positionIn(state, contractId)?.size ?? 0;
  // A difference that outlasts a fill's rows means that a trade is missing, so the trades may not add up.
  const isLasting = lead !== null && state.now - since > SAME_FILL_MS;
  const ends = lead === 'read' ? [held] : isLasting ? [traded, held] : [traded];
  let change = 0;
  for (const trade of state.ledger.recentTrades.slice(-MAX_UNDONE_TRADES).reverse()) {
    if (trade.contractId !== contractId || trade.voided) continue;
    change += signOf(trade.side) * trade.size;
    if (ends.includes(size + change)) return true;
  }
  return false;
}

interface Change {
  readonly by: 'trade' | 'position';
  readonly traded: number;
  readonly seen: readonly string[];
}

/** Records that a trade or a position row has changed the contract. The state already holds the new position. */
export function withTallyChange(state: AccountState, contractId: string, change: Change): AccountState {
  const agrees = change.traded === (positionIn(state, contractId)?.size ?? 0);
  return withTally(state, contractId, {
    traded: change.traded,
    lead: agrees ? null : change.by,
    since: state.now,
    revision: state.revision,
    seen: [...tallyOf(state, contractId).seen, ...change.seen].slice(-MAX_SEEN),
  });
}
