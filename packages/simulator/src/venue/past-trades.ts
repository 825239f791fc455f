import { requireOnTick } from './contracts.js';
import type { Exchange } from './exchange.js';
import { checkSize } from './order-checks.js';
import type { Side, VenueTrade } from './records.js';

/** A fill that happened before the client was looking. */
export interface PastTrade {
  accountId: number;
  contractId: string;
  /** Default: `buy`. */
  side?: Side;
  /** Default: 1. */
  size?: number;
  /** Default: the last price. */
  price?: number;
  /** Milliseconds since the epoch. Default: now. */
  at?: number;
  /** When given, the trade is a lone closing row with this gross result, and positions stay as they are. */
  profitAndLoss?: number;
}

export function bookPastTrade(exchange: Exchange, past: PastTrade): VenueTrade[] {
  const account = exchange.account(past.accountId);
  const { contract, last } = exchange.market(past.contractId);
  const { side = 'buy', size = 1, at = exchange.clock.now(), profitAndLoss } = past;
  if (checkSize(size, 0)) throw new RangeError(`A trade's size is a whole number above zero, not ${size}.`);
  const price = requireOnTick(contract, past.price ?? last);
  const execution = { orderId: exchange.ids.order++, origin: 'trader', side, size, price, at } as const;
  if (profitAndLoss !== undefined) return [account.record(contract, execution, profitAndLoss)];
  return account.book(contract, execution).trades;
}
