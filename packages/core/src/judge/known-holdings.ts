/**
 * A lock, a stored peak or the close of another position never rests on a position that may have gone. One may have
 * when the price has passed its own exit or its close has left, and any may have while fills can go unheard.
 */
import type { AccountEvent } from '../account/account-event.js';
import type { Action, Goal } from '../account/action.js';
import { isClosing, lockCovers, plannedSize, refOf } from '../account/holdings.js';
import { hasGap } from '../account/ledger.js';
import type { AccountState, Position } from '../account/state.js';
import { symbolOfGoal } from '../goals/impose.js';
import { priced } from '../reduce/marks.js';
import { passedExitSince, READ_PATIENCE_MS } from '../reduce/passed-exits.js';
import { withValued } from '../reduce/totals.js';

/** Asks one rule about a state. */
type Ask = (state: AccountState) => Action | null;

function mayMissFills(state: AccountState): boolean {
  const { isPolled, closes } = state.ledger;
  if (state.positions.length === 0) return false;
  return isPolled === true || hasGap(state) || closes.some((close) => !close.resolved);
}

function withoutOpenPnl(state: AccountState): AccountState {
  const positions = state.positions.map((position) => ({
    ...position,
    unrealizedPnl: null,
    unpricedSince: null,
  }));
  return { ...state, positions, unrealizedPnl: null, totalPnl: null };
}

/** What a rule may remember. While fills can go unheard, open P&L is part of it only as a read comes in. */
export function knownState(state: AccountState, event: AccountEvent): AccountState {
  const isJustRead = event.type === 'account.read' && event.positions.complete && !hasGap(state);
  return mayMissFills(state) && !isJustRead ? withoutOpenPnl(state) : state;
}

function closes(goal: Goal, position: Position): boolean {
  if (goal.type === 'size') return goal.maxSize === 0 && goal.position.contractId === position.contractId;
  const flattens = goal.type === 'flat' || (goal.type === 'lock' && goal.kind === 'lockout');
  return flattens && lockCovers({ symbol: symbolOfGoal(goal) }, position.symbol);
}

/** The state with this position at its mark, and no gain or loss from another that may have gone. */
function onOwnMark(state: AccountState, position: Position): AccountState {
  const valued = (each: Position): Position => {
    if (each === position) return priced({ ...each, passedExits: [] }, each.prices);
    return mayMissFills(state) ? { ...each, unrealizedPnl: 0 } : each;
  };
  return withValued(state, state.positions.map(valued));
}

/** Closing a position that has gone costs nothing, so that alone is done when reads stay unanswered. */
function overdueClose(state: AccountState, ask: Ask, askedAt: number | null): Action | null {
  for (const position of state.positions) {
    const since = askedAt ?? passedExitSince([position]);
    if (since === null || state.now - since < READ_PATIENCE_MS || plannedSize(state, position) === 0)
      continue;
    const action = ask(onOwnMark(state, position));
    if (action?.kind !== 'breach' || !action.goals.some((goal) => closes(goal, position))) continue;
    const { alert: _ofTheLock, ...breach } = action;
    return { ...breach, goals: [{ type: 'size', position: refOf(position), maxSize: 0 }] };
  }
  return null;
}

/** The rule's verdict, as far as what is known to be held bears it out. The rest waits for a read. */
export function onKnownHoldings(
  state: AccountState,
  event: AccountEvent,
  rule: string,
  ask: Ask,
): Action | null {
  const action = ask(state);
  if (action?.kind !== 'breach') return overdueClose(state, ask, null) ?? action;
  if (!mayMissFills(state)) return action;

  const sure = ask(withoutOpenPnl(state));
  if (sure?.kind === 'breach') return sure;
  const [only] = action.goals;
  // What a close has left of a position may not break the rule, and no second close could leave before that is known.
  const closesOne =
    action.goals.length === 1 && only?.type === 'size' && !isClosing(state, only.position.contractId);
  if (closesOne && !hasGap(state)) return action;
  const askedAt = state.ledger.confirming[rule]?.since ?? null;
  const overdue = event.type === 'account.read' ? null : overdueClose(state, ask, askedAt);
  return overdue ?? { ...action, confirm: action.confirm ?? [state.id] };
}
