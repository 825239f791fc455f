/** What an account could come to hold, given its positions, its working orders and the orders on their way. */
import {
  type AccountState,
  type Exposure,
  executionOf,
  isStop,
  type OrderRequest,
  type OrderType,
  type Proposal,
  positionIn,
  type Side,
  signOf,
} from '@riskrail/core';
import { orderOf, outstandingSize, type Reservation } from '../guard/reservations.js';

/** An order, or the part of one, that may yet fill. */
export interface Pending {
  readonly contractId: string;
  readonly side: Side;
  readonly type: OrderType;
  readonly size: number;
  readonly tagged: boolean;
  /** The gateway has not yet shown it. */
  readonly inFlight: boolean;
  /** Some of it has filled, so it already counts as a trade. */
  readonly begun: boolean;
}

export function pendingOrders(state: AccountState, reservations: ReadonlySet<Reservation>): Pending[] {
  const pending: Pending[] = [];
  for (const { id, contractId, side, type, size, status, tag } of state.orders) {
    const filled = executionOf(state, id)?.size ?? 0;
    if (status !== 'suspended')
      pending.push({
        contractId,
        side,
        type,
        size: size - filled,
        tagged: tag !== null,
        inFlight: false,
        begun: filled > 0,
      });
  }
  for (const reservation of reservations) {
    const order = orderOf(state, reservation);
    if (order && state.orders.includes(order)) continue;
    const { contractId, side, type } = reservation.request;
    const size = outstandingSize(state, reservation);
    // One that has ended has filled, whatever its type.
    pending.push({
      contractId,
      side,
      type: order ? 'market' : type,
      size,
      tagged: true,
      inFlight: true,
      begun: size < reservation.request.size,
    });
  }
  return pending;
}

function sum(orders: readonly Pending[], counts: (order: Pending) => boolean): number {
  let total = 0;
  for (const order of orders) if (counts(order)) total += order.size;
  return total;
}

/** A contract's size by its position row and by its trades, as seen from one side: positive is that side's. */
function sizesToward(state: AccountState, contractId: string, side: Side): { held: number; traded: number } {
  const held = positionIn(state, contractId)?.size ?? 0;
  const traded = state.ledger.tallies[contractId]?.traded ?? held;
  return { held: held * signOf(side), traded: traded * signOf(side) };
}

/** Whether the order can only shrink a position, once the exits already on their way have filled. */
export function isExit(state: AccountState, order: OrderRequest, pending: readonly Pending[]): boolean {
  const { contractId, side } = order;
  const { held, traded } = sizesToward(state, contractId, side === 'buy' ? 'sell' : 'buy');
  if (held <= 0 && traded <= 0) return false;

  const exits = pending.filter((each) => each.contractId === contractId && each.side === side);
  let closing = 0;
  for (const close of state.ledger.closes) {
    if (close.resolved || close.position.contractId !== contractId) continue;
    closing += close.size - (close.orderId === null ? 0 : (executionOf(state, close.orderId)?.size ?? 0));
  }
  // Our own close may show a second time, as an untagged market order.
  const leaving =
    Math.max(
      closing,
      sum(exits, (each) => each.type === 'market' && !each.tagged),
    ) +
    sum(exits, (each) => each.type === 'market' && each.tagged) +
    sum(exits, (each) => order.type !== 'market' && each.type === order.type && each.inFlight);
  const isTradeAhead = state.ledger.tallies[contractId]?.lead === 'trade';
  return order.size <= (isTradeAhead ? traded - leaving : Math.min(held, Math.max(held, traded) - leaving));
}

/** The most that the contract could hold on one side. Negative when it would still be on the other. */
function reach(state: AccountState, contractId: string, side: Side, pending: readonly Pending[]): number {
  const { held, traded } = sizesToward(state, contractId, side);
  const orders = pending.filter((each) => each.contractId === contractId && each.side === side);
  // Stops and targets up to the size of a position on the other side are its exits, and open nothing.
  const opposite = Math.max(0, -held);
  const stops = Math.max(0, sum(orders, isStop) - opposite);
  const limits = Math.max(0, sum(orders, (each) => each.type !== 'market' && !isStop(each)) - opposite);
  const markets = sum(orders, (each) => each.type === 'market');
  return Math.max(held, traded + markets) + stops + limits;
}

/** The contracts that the account holds or may come to hold, but for the order's own. */
function otherContracts(state: AccountState, order: OrderRequest, pending: readonly Pending[]): string[] {
  const others: string[] = [];
  const add = (contractId: string): void => {
    if (contractId !== order.contractId && !others.includes(contractId)) others.push(contractId);
  };
  for (const { contractId } of state.positions) add(contractId);
  for (const { contractId } of pending) add(contractId);
  if (!state.matched) for (const contractId of Object.keys(state.ledger.tallies)) add(contractId);
  return others;
}

export function proposalFor(
  state: AccountState,
  order: OrderRequest,
  pending: readonly Pending[],
  at: number,
): Proposal {
  const exposures: Exposure[] = [];
  for (const contractId of otherContracts(state, order, pending)) {
    const long = reach(state, contractId, 'buy', pending);
    const short = reach(state, contractId, 'sell', pending);
    if (long > 0 || short > 0) exposures.push({ contractId, size: long >= short ? long : -short });
  }
  // It is no plain exit, so it is taken to open at least one contract.
  const size = Math.max(1, reach(state, order.contractId, order.side, pending) + order.size);
  exposures.push({ contractId: order.contractId, size: size * signOf(order.side) });

  const entries = pending.filter(
    (each) => !each.begun && sizesToward(state, each.contractId, each.side).held >= 0,
  );
  return { order, at, exposures, entries: [...entries, order] };
}
