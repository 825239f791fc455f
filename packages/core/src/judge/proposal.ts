/** The pre-trade check: the same rules, asked about the state as it would be once an order had filled. */
import type { GateFacts } from '../account/account-event.js';
import type { Action, Goal } from '../account/action.js';
import { lockCovers, positionIn } from '../account/holdings.js';
import { instrumentIn, symbolIn } from '../account/instruments.js';
import type { Order, OrderRequest, Side } from '../account/records.js';
import type { AccountState, Execution, Position } from '../account/state.js';
import { symbolOfGoal } from '../goals/impose.js';
import { waiverAfter } from '../goals/waivers.js';
import { NO_PRICES } from '../reduce/marks.js';
import { askRule, failureOf } from './ask-rule.js';
import type { Rule } from './rule.js';

/** More than this are copied only if a rule reads them, so that a check's cost does not grow with the day's trades. */
const MAX_COPIED_EXECUTIONS = 500;

/** The signed size that a contract could reach. */
export interface Exposure {
  readonly contractId: string;
  readonly size: number;
  /** Default: the held position's, or else the order's own price if the contract is the order's. */
  readonly averagePrice?: number;
}

interface Entry {
  readonly contractId: string;
  readonly side: Side;
  readonly size: number;
}

export interface Proposal {
  readonly order: OrderRequest;
  readonly at: number;
  /** Every contract that would be held, the order's own last. */
  readonly exposures: readonly Exposure[];
  /** The entry orders that would have filled, the order itself last. */
  readonly entries: readonly Entry[];
  /** The orders that would still be working. Default: all that are now. */
  readonly orders?: readonly Order[];
  readonly gate?: GateFacts;
}

function positionAt(state: AccountState, exposure: Exposure, { order, at }: Proposal): Position {
  const { contractId, size, averagePrice } = exposure;
  const held = positionIn(state, contractId);
  if (held && held.size * size > 0) return { ...held, size, averagePrice: averagePrice ?? held.averagePrice };
  const ownPrice = contractId === order.contractId ? (order.limitPrice ?? order.stopPrice) : undefined;
  return {
    id: 0,
    contractId,
    symbol: symbolIn(state, contractId),
    size,
    averagePrice: averagePrice ?? ownPrice ?? held?.mark ?? 0,
    openedAt: at,
    heldSince: at,
    lastFillAt: at,
    instrument: instrumentIn(state, contractId),
    prices: NO_PRICES,
    mark: null,
    unrealizedPnl: null,
    bestPrice: null,
  };
}

function executionsAfter(state: AccountState, proposal: Proposal): Execution[] {
  const at = Math.max(proposal.at, state.executions.at(-1)?.lastAt ?? 0);
  const fills = proposal.entries.map(({ contractId, side, size }, index): Execution => {
    const first = { at, tradeId: state.ledger.lastTradeId + 1 + index };
    return {
      orderId: -1 - index,
      contractId,
      side,
      first,
      lastAt: at,
      size,
      opened: size,
      profitAndLoss: null,
      ours: false,
    };
  });
  return [...state.executions, ...fills];
}

function stateAfter(state: AccountState, proposal: Proposal): AccountState {
  const isShortDay = state.executions.length <= MAX_COPIED_EXECUTIONS;
  const after = {
    ...state,
    now: proposal.at,
    positions: proposal.exposures.map((exposure) => positionAt(state, exposure, proposal)),
    orders: proposal.orders ?? state.orders,
    executions: isShortDay ? executionsAfter(state, proposal) : [],
    // Closes under way make no room until they have filled.
    tasks: [],
  };
  if (isShortDay) return after;
  let executions: Execution[] | undefined;
  return {
    ...after,
    get executions() {
      executions ??= executionsAfter(state, proposal);
      return executions;
    },
  };
}

function wouldHit(state: AccountState, goal: Goal, { order, at }: Proposal): boolean {
  if (goal.type === 'size') return goal.position.contractId === order.contractId;
  if (goal.type !== 'flat' && goal.type !== 'lock') return false;
  if (goal.type === 'lock' && goal.until !== null && goal.until <= at) return false;
  return lockCovers({ symbol: symbolOfGoal(goal) }, symbolIn(state, order.contractId));
}

/** The first breach that would be enforced against the order, or the `problem` of an enforcing rule that throws. */
export function judgeProposal(
  state: AccountState,
  proposal: Proposal,
  rules: readonly Rule[],
): Action | null {
  const projected = stateAfter(state, proposal);
  const event = {
    type: 'order.proposed',
    at: proposal.at,
    order: proposal.order,
    gate: proposal.gate,
  } as const;
  const isWiderStop = proposal.gate?.kind === 'wider_stop';
  for (const rule of rules) {
    if (rule.mode !== 'enforce' || (isWiderStop && !rule.onWiderStops)) continue;
    let action: Action | null;
    try {
      action = askRule(rule, event, projected, rules);
    } catch (thrown) {
      // An exit is never refused because something else is broken.
      if (isWiderStop) continue;
      return failureOf(rule, thrown);
    }
    if (action?.kind !== 'breach') continue;
    const waiver = state.ledger.waivers[rule.name];
    if (waiver && waiverAfter(projected, waiver, action, rule.onQuotes)) continue;
    if (action.goals.length === 0 || action.goals.some((goal) => wouldHit(state, goal, proposal)))
      return action;
  }
  return null;
}
