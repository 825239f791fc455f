/**
 * The day's starting balance is a balance less the realized P&L of the same moment, and no single call gives both. So
 * it is taken only when two reads of the balance agree, apart from the known trades between them, and a full read of
 * the trades lies between them too.
 */

import type { AccountEventOf } from '../account/account-event.js';
import { withLedger } from '../account/ledger.js';
import type { AccountState } from '../account/state.js';
import { addMoney } from '../market/money.js';
import { netResultOf } from './trades.js';

/** A balance that lags does not go back to an older figure for this long. */
const STEP_BACK_MS = 10_000;
/** A balance that lacks a win for longer than this has had the win paid out. */
const LONGEST_LAG_MS = 60_000;

/** Whether a balance that is short by this much may only be lagging the latest trades. */
export function mayBeLag({ trades, now }: AccountState, shortfall: number): boolean {
  let latest = 0;
  return trades.toReversed().some((trade) => {
    if (!trade.voided) latest = addMoney(latest, netResultOf(trade));
    return latest === shortfall && Math.abs(now - trade.at) < LONGEST_LAG_MS;
  });
}

/** Whether the account had this balance at some point today, as far as the known trades tell. */
function isKnownBalance({ startBalance, trades }: AccountState, balance: number): boolean {
  if (startBalance === null) return false;
  let running = startBalance;
  for (const trade of trades) {
    if (running === balance) return true;
    if (!trade.voided) running = addMoney(running, netResultOf(trade));
  }
  return running === balance;
}

/** Whether the balance shows a fill that no trade has. */
export function lacksTrade(state: AccountState): boolean {
  return state.balance !== null && state.startBalance !== null && !isKnownBalance(state, state.balance);
}

/** Someone who trades between every two polls never shows the same balance twice. */
function startWhileTrading(state: AccountState, balance: number): number | null {
  const probe = state.ledger.balanceProbe;
  if (!probe || probe.realizedPnl === null || !state.matched) return null;
  const expected = state.trades
    .filter(({ at, voided }) => !voided && at >= (probe.since ?? state.now))
    .reduce((sum, trade) => addMoney(sum, netResultOf(trade)), probe.balance);
  return expected === balance ? addMoney(balance, -state.realizedPnl) : null;
}

/** @param shownBefore the balance before this read, which a restart keeps while it drops the probe */
function withBalanceRead(
  state: AccountState,
  balance: number,
  readRevision: number,
  shownBefore: number | null,
): AccountState {
  const probe = state.ledger.balanceProbe;
  if (probe?.balance !== balance) {
    const seen = { balance, since: state.now, previous: probe?.balance ?? shownBefore ?? balance };
    const startBalance = state.startBalance ?? startWhileTrading(state, balance);
    return withLedger(
      { ...state, startBalance },
      { balanceProbe: { ...seen, revision: state.revision, realizedPnl: null } },
    );
  }
  const isConfirmed =
    probe.realizedPnl === state.realizedPnl && readRevision >= probe.revision && state.matched;
  if (!isConfirmed) return state;
  const startBalance = addMoney(balance, -state.realizedPnl);
  if (state.startBalance === null) return { ...state, startBalance };

  // A balance that has not caught up with the trades would cancel their result out of the equity. One that had
  // caught up and then went back is a payout of just the latest profit.
  const { since = state.now, previous } = probe;
  const hasGoneBack =
    previous === addMoney(state.startBalance, state.realizedPnl) && state.now - since >= STEP_BACK_MS;
  const isBehind = isKnownBalance(state, balance) && !hasGoneBack;
  const by = addMoney(startBalance, -state.startBalance);
  if (by === 0 || (isBehind && (by > 0 || mayBeLag(state, -by)))) return state;
  // A balance that never moved was right until the trades came, so its age proves nothing.
  const startMove = { by, seenAt: isBehind ? state.now : since };
  return withLedger({ ...state, startBalance }, { startMove });
}

/** A late trade, or a late void, that the balance had shown already must not count twice in the equity. */
export function withLateResults(before: AccountState, after: AccountState): AccountState {
  const move = after.ledger.startMove;
  if (!move || after.startBalance === null || after.trades === before.trades) return after;
  const earlierResult = ({ trades }: AccountState): number =>
    trades
      .filter((trade) => !trade.voided && trade.at < move.seenAt)
      .reduce((sum, trade) => addMoney(sum, netResultOf(trade)), 0);
  const late = addMoney(earlierResult(after), -earlierResult(before));
  // A void has no time of its own, so only its size can show that it is the one.
  const isShown = after.trades.length > before.trades.length || late === move.by;
  if (late === 0 || !isShown) return after;
  const by = addMoney(move.by, -late);
  const startBalance = addMoney(after.startBalance, -late);
  return withLedger({ ...after, startBalance }, { startMove: by === 0 ? undefined : { ...move, by } });
}

export function withAccountRow(state: AccountState, event: AccountEventOf<'account.updated'>): AccountState {
  const { account, read } = event;
  const isOutdated = read !== undefined && state.ledger.accountRevision > read.revision;
  const next = {
    ...state,
    name: account.name ?? state.name,
    canTrade: isOutdated ? (state.canTrade ?? account.canTrade) : (account.canTrade ?? state.canTrade),
    balance: isOutdated ? (state.balance ?? account.balance) : (account.balance ?? state.balance),
  };
  if (!read) return account.canTrade === null ? next : withLedger(next, { accountRevision: state.revision });
  return account.balance === null
    ? next
    : withBalanceRead(next, account.balance, read.revision, state.balance);
}

/** Notes the realized P&L that a full read found, if it began after the balance was read. */
export function withProbedPnl(state: AccountState, event: AccountEventOf<'account.read'>): AccountState {
  const probe = state.ledger.balanceProbe;
  if (!probe || event.read.revision < probe.revision || !event.trades.complete) return state;
  if (probe.realizedPnl === state.realizedPnl) return state;
  return withLedger(state, {
    balanceProbe: { ...probe, revision: state.revision, realizedPnl: state.realizedPnl },
  });
}
