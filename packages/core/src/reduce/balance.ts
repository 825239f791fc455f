/**
 * The day's starting balance is a balance less the realized P&L of the same moment, and no single call gives both. So
 * it is taken only when two reads of the balance agree and a full read of the trades lies between them.
 */

import type { AccountEventOf } from '../account/account-event.js';
import { withLedger } from '../account/ledger.js';
import type { AccountState } from '../account/state.js';
import { addMoney } from '../market/money.js';
import { netResultOf } from './trades.js';

/** Whether the account had this balance at some point today, as far as the known trades tell. */
export function isKnownBalance({ startBalance, trades }: AccountState, balance: number): boolean {
  if (startBalance === null) return false;
  let running = startBalance;
  for (const trade of trades) {
    if (running === balance) return true;
    if (!trade.voided) running = addMoney(running, netResultOf(trade));
  }
  return running === balance;
}

function withBalanceRead(state: AccountState, balance: number, readRevision: number): AccountState {
  const probe = state.ledger.balanceProbe;
  if (probe?.balance !== balance) {
    return withLedger(state, { balanceProbe: { balance, revision: state.revision, realizedPnl: null } });
  }
  const isConfirmed =
    probe.realizedPnl === state.realizedPnl && readRevision >= probe.revision && state.matched;
  // A balance that has not caught up with the trades would cancel their result out of the equity.
  if (!isConfirmed || isKnownBalance(state, balance)) return state;
  return { ...state, startBalance: addMoney(balance, -state.realizedPnl) };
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
  return account.balance === null ? next : withBalanceRead(next, account.balance, read.revision);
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
