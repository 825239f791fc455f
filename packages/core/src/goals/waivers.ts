/** An admin's unlock waives the breach behind the lock until a later fill, or a long move, makes it worse. */

import type { Action } from '../account/action.js';
import { withLedger } from '../account/ledger.js';
import type { AccountState, Lock, Waiver } from '../account/state.js';
import { withEntry } from '../lists.js';
import { addMoney, toMicros } from '../market/money.js';

const LEEWAY_SHARE = 0.1;

export function withUnlock(state: AccountState, rule: string | null): AccountState {
  const isLifted = (lock: Lock): boolean => rule === null || lock.rule === rule;
  const { notices, lastTradeId: afterTradeId } = state.ledger;
  let { waivers } = state.ledger;
  for (const lock of state.locks.filter((each) => isLifted(each) && !each.standing)) {
    const notice = notices[lock.rule];
    if (notice) waivers = withEntry(waivers, lock.rule, { cause: notice.cause, depth: null, afterTradeId });
  }
  return withLedger({ ...state, locks: state.locks.filter((lock) => !isLifted(lock)) }, { waivers });
}

/** The costs of an entry alone do not count: otherwise the first trade after an unlock would bring the lock back. */
function hasClosedSince(state: AccountState, waiver: Waiver): boolean {
  if (state.ledger.lastTradeId === waiver.afterTradeId || !state.matched) return false;
  return state.trades.some(
    (trade) => trade.id > waiver.afterTradeId && trade.profitAndLoss !== null && !trade.voided,
  );
}

/** What is left of a waiver, given what its rule says now. Undefined when it has ended. */
export function waiverAfter(
  state: AccountState,
  waiver: Waiver,
  action: Action | null,
  countsOpenPnl: boolean,
): Waiver | undefined {
  if (action?.kind !== 'breach') {
    const isOver = waiver.depth === null || (hasClosedSince(state, waiver) && state.totalPnl !== null);
    return isOver ? undefined : waiver;
  }
  if ((action.cause ?? null) !== waiver.cause) return undefined;
  const { measure } = action;
  const depth = measure ? Math.abs(addMoney(measure.value, -measure.limit)) : 0;
  const leeway =
    action.leeway ?? (measure && countsOpenPnl ? Math.abs(measure.limit) * LEEWAY_SHARE : undefined);
  const renewed = { ...waiver, depth, ...(leeway !== undefined && { leeway }) };
  if (waiver.depth === null) return renewed;

  const worseBy = addMoney(depth, -waiver.depth);
  if (worseBy > 0 && toMicros(worseBy) >= toMicros(waiver.leeway ?? leeway ?? Number.POSITIVE_INFINITY))
    return undefined;
  if (!hasClosedSince(state, waiver)) return waiver;
  const isWorse = measure ? worseBy > 0 : waiver.cause === null;
  return isWorse ? undefined : { ...renewed, afterTradeId: state.ledger.lastTradeId };
}
