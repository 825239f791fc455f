import type { VenueAccount } from './account.js';
import { isOnTick } from './contracts.js';
import type { Market } from './market.js';
import {
  directionOf,
  type OrderChanges,
  type OrderTicket,
  type Rejection,
  type VenueOrder,
} from './records.js';

const MIN_BRACKET_TICKS = 4;
const MAX_ORDER_SIZE = 10_000;

export const REJECTION_MESSAGES: Record<Rejection, string> = {
  cannot_trade: 'This account may not trade.',
  market_shut: 'The market is closed.',
  inactive_contract: 'The contract has expired.',
  duplicate_tag: 'This account has used the custom tag before.',
  bad_size: `The size must be a whole number, above what has filled and at most ${MAX_ORDER_SIZE}.`,
  bad_price: 'The order needs a price of its own type, on a whole tick.',
  stop_on_wrong_side: 'The stop is on the wrong side of the market.',
  bad_bracket: `Bracket ticks are signed (a buy's stop is negative) and at least ${MIN_BRACKET_TICKS} away.`,
  brackets_disabled: 'Brackets need the account mode "Auto OCO Brackets".',
};

export function checkTicket(ticket: OrderTicket, account: VenueAccount, market: Market): Rejection | null {
  if (ticket.customTag && account.usedTags.has(ticket.customTag)) return 'duplicate_tag';
  if (market.contract.expired) return 'inactive_contract';
  if (!account.canTrade) return 'cannot_trade';
  if (!market.open) return 'market_shut';
  return checkSize(ticket.size, 0) ?? checkPrice(ticket, market) ?? checkBrackets(ticket, account);
}

export function checkChanges(order: VenueOrder, changes: OrderChanges, market: Market): Rejection | null {
  const sizeRejection = checkSize(changes.size ?? order.size, order.filledSize);
  if (sizeRejection) return sizeRejection;
  const { limitPrice, stopPrice, trailPrice } = changes;
  if (order.limitPrice !== null) return limitPrice === undefined ? null : checkLimit(limitPrice, market);
  const stop = order.type === 'trailing_stop' ? (trailPrice ?? stopPrice) : stopPrice;
  return stop === undefined ? null : checkStop(stop, directionOf(order.side), market);
}

export function checkSize(size: number, filledSize: number): Rejection | null {
  return Number.isInteger(size) && size > filledSize && size <= MAX_ORDER_SIZE ? null : 'bad_size';
}

function checkPrice(ticket: OrderTicket, market: Market): Rejection | null {
  switch (ticket.type) {
    case 'limit':
      return checkLimit(ticket.limitPrice, market);
    case 'stop':
      return checkStop(ticket.stopPrice, directionOf(ticket.side), market);
    case 'trailing_stop':
      return checkStop(ticket.trailPrice, directionOf(ticket.side), market);
    default:
      return null;
  }
}

function checkLimit(price: number | undefined, market: Market): Rejection | null {
  return price !== undefined && isOnTick(market.contract, price) ? null : 'bad_price';
}

function checkStop(price: number | undefined, direction: number, market: Market): Rejection | null {
  if (price === undefined || !isOnTick(market.contract, price)) return 'bad_price';
  return (price - market.last) * direction > market.contract.tickSize / 2 ? null : 'stop_on_wrong_side';
}

function checkBrackets(
  { side, stopLossTicks, takeProfitTicks }: OrderTicket,
  account: VenueAccount,
): Rejection | null {
  if (stopLossTicks === undefined && takeProfitTicks === undefined) return null;
  if (!account.autoBrackets) return 'brackets_disabled';
  const isFarEnough = (ticks: number | undefined, sign: number): boolean =>
    ticks === undefined || (Number.isInteger(ticks) && ticks * sign >= MIN_BRACKET_TICKS);
  const direction = directionOf(side);
  return isFarEnough(stopLossTicks, -direction) && isFarEnough(takeProfitTicks, direction)
    ? null
    : 'bad_bracket';
}
