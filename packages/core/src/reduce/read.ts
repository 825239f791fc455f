/** A full read is the truth about every contract and order that the stream has not spoken of since it began. */

import type { AccountEventOf } from '../account/account-event.js';
import { positionIn } from '../account/holdings.js';
import { withLedger } from '../account/ledger.js';
import type { PositionRow } from '../account/records.js';
import type { AccountState, Tally } from '../account/state.js';
import { lacksTrade } from './balance.js';
import { withTradeRows } from './fills.js';
import { isBehindStream, isClosed } from './lagging-lists.js';
import { withOrdersRead } from './orders.js';
import { withStillHeld } from './passed-exits.js';
import { describes, withPosition } from './positions.js';
import { tallyOf, withTally } from './tallies.js';

type Read = AccountEventOf<'account.read'>;

/** A difference between trades and position that outlasts this is no fill in transit, and is written off. */
const MISMATCH_PATIENCE_MS = 2_000;
/** The same while the balance shows that a trade is still to be listed. Without it, the day's total would be wrong. */
const LISTING_PATIENCE_MS = 10_000;

function lastGrowthOf(state: AccountState, row: PositionRow): number {
  const opening = state.executions.findLast((each) => each.contractId === row.contractId && each.opened > 0);
  return Math.max(row.openedAt, opening?.lastAt ?? 0);
}

/** The read's rows in the order in which they grew, after a flat row for each held position that it lacks. */
function rowsOf(state: AccountState, event: Read): PositionRow[] {
  const { positions } = event;
  const rows = positions.rows.filter((row) => row.size !== 0 && !isClosed(state, row, event));
  const isMissing = ({ contractId }: { contractId: string }): boolean =>
    positions.complete && !rows.some((row) => row.contractId === contractId);
  const flat = state.positions.filter(isMissing).map(({ id, contractId, averagePrice, openedAt }) => {
    return { id, accountId: state.id, contractId, size: 0, averagePrice, openedAt };
  });
  return [...flat, ...rows.sort((a, b) => lastGrowthOf(state, a) - lastGrowthOf(state, b))];
}

function agreeingWithPosition(
  state: AccountState,
  contractId: string,
): Pick<Tally, 'traded' | 'includesTradeId' | 'lead'> {
  const traded = positionIn(state, contractId)?.size ?? 0;
  return { traded, includesTradeId: state.ledger.lastTradeId, lead: null };
}

/** What a read that brought no news of a contract says about the doubts over it. */
function withDoubtsSettled(state: AccountState, contractId: string): AccountState {
  const { lead, since, doubted } = tallyOf(state, contractId);
  if (lead === null) return doubted ? withTally(state, contractId, { doubted: null }) : state;
  if (Math.abs(state.now - since) < (lacksTrade(state) ? LISTING_PATIENCE_MS : MISMATCH_PATIENCE_MS)) {
    return withTally(state, contractId, { lead: 'read', doubted: null });
  }
  return withTally(state, contractId, {
    ...agreeingWithPosition(state, contractId),
    doubted: null,
  });
}

/** Positions can be older than any trade that is read, so the first read takes the two as agreeing. */
function withFirstTallies(state: AccountState): AccountState {
  const { tallies, recentTrades } = state.ledger;
  const dealings = [...state.positions, ...recentTrades].map((each) => each.contractId);
  return [...new Set([...Object.keys(tallies), ...dealings])].reduce((next, contractId) => {
    const agreeing = agreeingWithPosition(state, contractId);
    // Another read that is in flight may have been served before this one.
    return withTally(next, contractId, {
      ...agreeing,
      seen: [`${agreeing.traded}`],
      revision: state.revision,
    });
  }, state);
}

function withReadNoted(state: AccountState, { read, positions }: Read): AccountState {
  const { gapRevision = null } = state.ledger;
  const endsGap = gapRevision !== null && gapRevision <= read.revision && positions.complete;
  return withLedger(state, {
    readAt: read.at,
    readRevision: read.revision,
    ...(endsGap && { gapRevision: null }),
  });
}

export function withRead(state: AccountState, event: Read): AccountState {
  const { read } = event;
  const lagging: PositionRow[] = [];
  let next = withTradeRows(state, event.trades.rows);
  for (const row of rowsOf(next, event)) {
    const isCurrent = tallyOf(state, row.contractId).revision <= read.revision;
    if (!isCurrent || describes(row, positionIn(next, row.contractId))) continue;
    if (isBehindStream(next, row, read)) lagging.push(row);
    else next = withPosition(next, row);
  }
  next = withReadNoted(withOrdersRead(next, read, event.openOrders, event.recentOrders), event);

  if (!state.loaded) return withFirstTallies({ ...next, loaded: true });
  for (const [contractId, tally] of Object.entries(next.ledger.tallies)) {
    const isVouchedFor =
      event.positions.complete || event.positions.rows.some((row) => row.contractId === contractId);
    if (isVouchedFor && tally.revision <= read.revision) next = withDoubtsSettled(next, contractId);
  }
  // The list may be right after all, so it is read again.
  for (const row of lagging) next = withTally(next, row.contractId, { doubted: row, doubtedAt: state.now });
  return withStillHeld(next, event);
}
