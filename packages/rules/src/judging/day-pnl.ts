/** The day's own result, which the daily limits judge. A position held over the day's start counts from its mark then. */
import { type AccountState, addMoney, carriedPnl, countedTotalPnl } from '@riskrail/core';

/** After fees, or null while it is unknown. */
export function dayRealizedPnl(state: AccountState): number | null {
  const carried = carriedPnl(state);
  return carried && addMoney(state.realizedPnl, -carried.realizedPnl);
}

/** Realized plus open. Give `state.totalPnl` for a figure that rests on live prices alone. */
export function dayTotalPnl(state: AccountState, totalPnl = countedTotalPnl(state)): number | null {
  const carried = carriedPnl(state);
  return carried && totalPnl !== null ? addMoney(totalPnl, -carried.pnl) : null;
}

export function beforeFees(state: AccountState, pnl: number | null): number | null {
  return pnl === null ? null : addMoney(pnl, addMoney(state.grossPnl, -state.realizedPnl));
}

/** The account's total P&L at which the day's own result is this figure. */
export function totalPnlAt(state: AccountState, dayPnl: number): number {
  return addMoney(dayPnl, carriedPnl(state)?.pnl ?? 0);
}
