/**
 * The gate's judgement, for new orders and for changes. It holds to these:
 * - In whatever order the accepted entries fill, no size, symbol or lock rule breaks.
 * - An exit passes, whatever is broken. The one exception is a stop that is moved too far away.
 * - An entry that cannot be judged is refused.
 */
import {
  type AccountState,
  type Action,
  type GateFacts,
  isStop,
  judgeProposal,
  lockCovers,
  type Order,
  type OrderChange,
  type OrderRequest,
  type Rule,
  signOf,
  symbolIn,
} from '@riskrail/core';
import { ok, type Result } from 'neverthrow';
import type { OrderRefusal } from '../api/risk-manager.js';
import { isExit, kindOf, opposite } from './exit-room.js';
import { changed, type Pending, proposed } from './pending.js';
import {
  exposureOf,
  marketPriceOf,
  type Outcome,
  ordersAfter,
  outcomeOf,
  restingToward,
  surroundingsOf,
  ticksFrom,
} from './projection.js';
import { refusal } from './requests.js';

const MAX_NAMED_ORDERS = 3;

/** All that an order is judged on. */
export interface Situation extends Pick<GateFacts, 'lastPrice' | 'sent'> {
  readonly state: AccountState;
  readonly rules: readonly Rule[];
  readonly pending: readonly Pending[];
  readonly now: number;
  /** Why the account's state cannot be relied on, if it cannot. */
  readonly doubt: string | null;
}

/** What an order has passed as. */
export type Passage = Result<'entry' | 'exit', OrderRefusal>;

interface Question {
  readonly kind: GateFacts['kind'];
  readonly order: OrderRequest;
  readonly outcomes: readonly Outcome[];
  readonly entries: readonly Pending[];
}

function ask(situation: Situation, pending: readonly Pending[], question: Question): Action | null {
  const { state, rules, now, lastPrice, sent } = situation;
  const { kind, order, outcomes, entries } = question;
  const proposal = {
    order,
    at: now,
    exposures: outcomes.filter(({ size }) => size !== 0).map((outcome) => exposureOf(state, outcome)),
    entries: entries.map(({ order: { contractId, side }, size }) => ({ contractId, side, size })),
    orders: ordersAfter(state, pending, outcomes),
    gate: { kind, current: state, entries: entries.length, lastPrice, sent },
  };
  return judgeProposal(state, proposal, rules);
}

function nameOf({ order, size }: Pending): string {
  const price = order.stopPrice ?? order.limitPrice;
  const name = `the ${order.side} ${order.type.replace('_', ' ')} of ${size}`;
  return `${name}${price === null ? '' : ` at ${price}`}${order.id > 0 ? ` (order ${order.id})` : ''}`;
}

/** Names the stops and targets that the order would turn into entries, since cancelling them may be the cure. */
function noteOn(exits: readonly Pending[]): string {
  if (exits.length === 0) return '';
  const more = exits.length > MAX_NAMED_ORDERS ? ` and ${exits.length - MAX_NAMED_ORDERS} more` : '';
  const names = exits.slice(0, MAX_NAMED_ORDERS).map(nameOf).join(', ');
  return `. That counts ${names}${more}, which would open a position once this one is gone`;
}

function checkEntry(
  situation: Situation,
  order: OrderRequest,
  candidate: Pending,
  kind: 'entry' | 'change',
): Passage {
  const { state, pending, now, doubt, lastPrice } = situation;
  const symbol = symbolIn(state, order.contractId);
  const lock = state.locks.find(
    (each) => lockCovers(each, symbol) && (each.until === null || each.until > now),
  );
  if (lock) return refusal('locked', lock.rule, lock.reason);
  if (doubt !== null)
    return refusal('state_unknown', null, `${doubt}, so no entry can be judged. Try again shortly`);

  const resting = restingToward(pending, order);
  const marketPrice = marketPriceOf(state, [...pending, candidate], order.contractId, lastPrice);
  const reached = outcomeOf(state, pending, order, [...resting, candidate], marketPrice);
  // It is no exit, so it is taken to open at least one contract.
  const own = { ...reached, size: Math.max(1, reached.size) };
  const { cases, entries } = surroundingsOf(state, pending, order);
  const counted = candidate.begun ? entries : [...entries, candidate];
  for (const others of cases) {
    const action = ask(situation, pending, { kind, order, outcomes: [...others, own], entries: counted });
    if (action?.kind === 'problem') return refusal('rule_failed', action.rule, action.reason);
    if (!action) continue;
    const exits = resting.filter((each) => !each.begun && !entries.includes(each));
    return refusal('rule_breach', action.rule, action.reason + noteOn(exits));
  }
  return ok('entry');
}

export function checkOrder(situation: Situation, order: OrderRequest): Passage {
  const candidate = proposed(order, situation.now);
  return isExit(situation.state, situation.pending, candidate)
    ? ok('exit')
    : checkEntry(situation, order, candidate, 'entry');
}

/** The request that would have placed the order as it now is. */
export function requestOf({ order, stopLossTicks }: Pending): OrderRequest {
  const { accountId, contractId, side, type, size, limitPrice, stopPrice, tag } = order;
  const placeable = { stop_limit: 'stop', unknown: 'limit' } as const;
  return {
    accountId,
    contractId,
    side,
    type: type === 'stop_limit' || type === 'unknown' ? placeable[type] : type,
    size,
    ...(limitPrice !== null && { limitPrice }),
    ...(stopPrice !== null && { stopPrice }),
    ...(stopLossTicks !== undefined && { stopLossTicks }),
    ...(tag !== null && { tag }),
  };
}

/** What a change makes of an order. */
export function resultOf(
  { state, pending, lastPrice }: Situation,
  before: Pending,
  change: OrderChange,
): Pending {
  const { contractId } = before.order;
  const trailPrice =
    change.trailTicks === undefined
      ? change.trailPrice
      : ticksFrom(
          state,
          marketPriceOf(state, pending, contractId, lastPrice),
          change.trailTicks,
          before.order,
        );
  const order = changed(before.order, { ...change, trailPrice: trailPrice ?? undefined });
  return { ...before, order, size: Math.max(0, before.size + order.size - before.order.size) };
}

/** How much farther from the market the stop has moved. Negative when it is tighter. */
function widening(before: Order, after: Order): number {
  return ((after.stopPrice ?? 0) - (before.stopPrice ?? after.stopPrice ?? 0)) * signOf(before.side);
}

function checkWiderStop(situation: Situation, stop: Pending): Passage {
  const { state, pending, lastPrice } = situation;
  const held = opposite(stop.order);
  const parent = restingToward(pending, held).filter(({ order }) => order.id === stop.order.parentOrderId);
  const own = outcomeOf(
    state,
    pending,
    held,
    parent,
    marketPriceOf(state, pending, held.contractId, lastPrice),
  );
  const [others = []] = surroundingsOf(state, pending, held).cases;
  // The stop stands in for the bracket that its entry asked for.
  const fills = own.fills.map((fill) =>
    fill.order.id === stop.order.parentOrderId ? { ...fill, stopLossTicks: undefined } : fill,
  );
  const question = { order: requestOf(stop), outcomes: [...others, { ...own, fills }], entries: [] };
  const action = ask(situation, [...pending, stop], { kind: 'wider_stop', ...question });
  return action ? refusal('rule_breach', action.rule, action.reason) : ok('exit');
}

/** A change is judged as the order that it results in. `before` is one of the situation's pending orders. */
export function checkChange(whole: Situation, before: Pending, after: Pending): Passage {
  const situation = { ...whole, pending: whole.pending.filter((each) => each !== before) };
  const { state, pending } = situation;
  const isNoLarger = after.size <= before.size;
  const isWider = isStop(before.order) && widening(before.order, after.order) > 0;
  const isLeg = before.order.status === 'suspended';
  // A stop protects as soon as there is a position behind it, however many others there are.
  const isProtective =
    kindOf(before.order) === 'stop' &&
    isExit(
      state,
      pending.filter(({ order }) => !isStop(order)),
      { ...before, size: 1 },
    );

  if (isLeg ? isNoLarger : isExit(state, pending, after))
    return isWider ? checkWiderStop(situation, after) : ok('exit');
  const keepsPrices =
    after.order.limitPrice === before.order.limitPrice && after.order.stopPrice === before.order.stopPrice;
  // Either only takes risk away, so it is sent as an exit is.
  if (isNoLarger && (keepsPrices || (isProtective && !isWider))) return ok('exit');
  const entry = checkEntry(situation, requestOf(after), after, 'change');
  return entry.isOk() && isProtective && isWider
    ? checkWiderStop(situation, after).map(() => 'entry' as const)
    : entry;
}
