import type { Exchange } from './exchange.js';
import { checkSize, REJECTION_MESSAGES } from './order-checks.js';
import type { OrderDesk } from './order-desk.js';
import { isWorking, type OrderType, type Rejection, type VenueOrder } from './records.js';
import type { RequestOf } from './requests.js';
import { accepted, ORDER_TYPE_CODES, refused, type WireReply } from './wire.js';

// The same failure has a different number in each call.
const PLACE = { noAccount: 1, rejected: 2, noContract: 8 };
const PLACE_REJECTIONS: Partial<Record<Rejection, number>> = {
  cannot_trade: 4,
  market_shut: 5,
  inactive_contract: 9,
};
const AMEND = { noAccount: 1, noOrder: 2, rejected: 3, unknown: 5, accountRejected: 6 };
const POSITION = { noAccount: 1, noPosition: 2, noContract: 3, inactive: 4, badSize: 5 };
const CLOSE = { rejected: 5, accountRejected: 8 };
const PARTIAL_CLOSE = { rejected: 6, accountRejected: 9 };

const ORDER_TYPES = new Map(
  Object.entries(ORDER_TYPE_CODES).map(([type, code]) => [code, type as OrderType]),
);

export function placeOrder(
  exchange: Exchange,
  desk: OrderDesk,
  request: RequestOf<'Order/place'>,
): WireReply {
  const { stopLossBracket, takeProfitBracket, ...fields } = request;
  if (!exchange.accounts.has(request.accountId)) return refused(PLACE.noAccount);
  if (!exchange.contracts.has(request.contractId)) return refused(PLACE.noContract);
  const type = ORDER_TYPES.get(request.type);
  if (!type) return refused(PLACE.rejected, `Orders of type ${request.type} cannot be placed.`);
  const stopLossType = stopLossBracket ? ORDER_TYPES.get(stopLossBracket.type) : 'stop';
  const targetIsLimit = !takeProfitBracket || takeProfitBracket.type === ORDER_TYPE_CODES.limit;
  if ((stopLossType !== 'stop' && stopLossType !== 'trailing_stop') || !targetIsLimit) {
    return refused(PLACE.rejected, "A bracket's stop has type 4 or 5, and its target type 1.");
  }

  const side = request.side === 0 ? 'buy' : 'sell';
  const bracket = {
    stopLossType,
    stopLossTicks: stopLossBracket?.ticks,
    takeProfitTicks: takeProfitBracket?.ticks,
  };
  const { id: orderId, rejection } = desk.place({ ...fields, ...bracket, type, side }, 'api_order');
  if (!rejection) return accepted({ orderId });
  return {
    orderId,
    ...refused(PLACE_REJECTIONS[rejection] ?? PLACE.rejected, REJECTION_MESSAGES[rejection]),
  };
}

function amendOrder(
  exchange: Exchange,
  { accountId, orderId }: RequestOf<'Order/cancel'>,
  amend: (order: VenueOrder) => WireReply,
): WireReply {
  const account = exchange.accounts.get(accountId);
  if (!account) return refused(AMEND.noAccount);
  if (account.follower) return refused(AMEND.accountRejected);
  const order = account.orders.get(orderId);
  return order ? amend(order) : refused(AMEND.noOrder);
}

export function cancelOrder(
  exchange: Exchange,
  desk: OrderDesk,
  request: RequestOf<'Order/cancel'>,
): WireReply {
  return amendOrder(exchange, request, (order) => {
    if (!isWorking(order)) return refused(AMEND.unknown);
    return desk.cancel(order) ? accepted() : refused(AMEND.rejected);
  });
}

export function modifyOrder(
  exchange: Exchange,
  desk: OrderDesk,
  request: RequestOf<'Order/modify'>,
): WireReply {
  return amendOrder(exchange, request, (order) =>
    desk.modify(order, request) ? accepted() : refused(AMEND.rejected),
  );
}

/** Serves both close calls: the partial one is the one with a size. */
export function closePosition(
  exchange: Exchange,
  desk: OrderDesk,
  { accountId, contractId, size }: RequestOf<'Position/closeContract'> & { size?: number },
): WireReply {
  const codes = size === undefined ? CLOSE : PARTIAL_CLOSE;
  const account = exchange.accounts.get(accountId);
  if (!account) return refused(POSITION.noAccount);
  const contract = exchange.contracts.get(contractId);
  if (!contract) return refused(POSITION.noContract);
  if (contract.expired) return refused(POSITION.inactive);
  const held = Math.abs(account.positionSize(contractId));
  if (held === 0) return refused(POSITION.noPosition);
  if (account.follower) return refused(codes.accountRejected);
  if (size !== undefined && (size > held || checkSize(size, 0))) return refused(POSITION.badSize);
  const { rejection } = desk.close(accountId, contractId, size ?? held, 'api_close');
  return rejection ? refused(codes.rejected, REJECTION_MESSAGES[rejection]) : accepted();
}
