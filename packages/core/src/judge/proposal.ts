/** The pre-trade check: the same rules, asked about the state as it would be once an order had filled. */
import type { Action, Goal } from '../account/action.js';
import { lockCovers, positionIn } from '../account/holdings.js';
import type { OrderRequest, Side } from '../account/records.js';
import type { AccountState, Execution, Position } from '../account/state.js';
import { symbolOfGoal } from '../goals/impose.js';
import { waiverAfter } from '../goals/waivers.js';
import { builtInInstrument, symbolOf } from '../market/symbols.js';
import { NO_PRICES } from '../reduce/marks.js';
import { askRule } from './ask-rule.js';
import type { Rule } from './rule.js';

/** The signed size that a contract could reach. */
export interface Exposure {
  readonly contractId: string;
  readonly size: number;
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
}

function positionAt(state: AccountState, { contractId, size }: Exposure, { order, at }: Proposal): Position {
  const held = positionIn(state, contractId);
  if (held && held.size * size > 0) return { ...held, size };
  return {
    id: 0,
    contractId,
    symbol: symbolOf(contractId),
    size,
    averagePrice: order.limitPrice ?? order.stopPrice ?? held?.mark ?? 0,
    openedAt: at,
    heldSince: at,
    lastFillAt: at,
    instrument: state.ledger.instruments[contractId] ?? builtInInstrument(contractId),
    prices: NO_PRICES,
    mark: null,
    unrealizedPnl: null,
    bestPrice: null,
  };
}

function stateAfter(state: AccountState, proposal: Proposal): AccountState {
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
  return {
    ...state,
    now: proposal.at,
    positions: proposal.exposures.map((exposure) => positionAt(state, exposure, proposal)),
    executions: [...state.executions, ...fills],
    // Closes under way make no room until they have filled.
    tasks: [],
  };
}

function wouldHit(goal: Goal, { order, at }: Proposal): boolean {
  if (goal.type === 'size') return goal.position.contractId === order.contractId;
  if (goal.type !== 'flat' && goal.type !== 'lock') return false;
  if (goal.type === 'lock' && goal.until !== null && goal.until <= at) return false;
  return lockCovers({ symbol: symbolOfGoal(goal) }, symbolOf(order.contractId));
}

/** The first breach that would be enforced against the order, if there is one. */
export function judgeProposal(
  state: AccountState,
  proposal: Proposal,
  rules: readonly Rule[],
): Action | null {
  const projected = stateAfter(state, proposal);
  const event = { type: 'order.proposed', at: proposal.at, order: proposal.order } as const;
  for (const rule of rules) {
    const action = rule.mode === 'enforce' ? askRule(rule, event, projected) : null;
    if (action?.kind !== 'breach') continue;
    const waiver = state.ledger.waivers[rule.name];
    if (waiver && waiverAfter(projected, waiver, action)) continue;
    if (action.goals.length === 0 || action.goals.some((goal) => wouldHit(goal, proposal))) return action;
  }
  return null;
}
