/** A `Broker` with no sockets: the venue behind a faulty line and faulty streams. */
import {
  type Broker,
  type BrokerError,
  builtInInstrument,
  type Order,
  type Priority,
  type Spender,
  type Trade,
} from '@riskrail/core';
import { err, ok, type Result } from 'neverthrow';
import type { VenueOrder, VenueTrade } from '../../../simulator/src/venue/records.js';
import type { CallName } from '../../../simulator/src/venue/requests.js';
import { gatewayError, mayHaveHappened } from '../../../transport/src/api/errors.js';
import { type Call, calls } from '../../../transport/src/wire/calls.js';
import { ORDER_TYPES, SIDES } from '../../../transport/src/wire/fields.js';
import { accountRow, coreAccount } from '../../../transport/src/wire/rows.js';
import { RateLimitCheck } from './checks/rate-limit.js';
import type { Line } from './line.js';
import type { Streams } from './streams.js';
import type { World } from './world.js';

export interface Write {
  readonly kind: 'close' | 'cancel' | 'modify' | 'place';
  readonly accountId: number;
  readonly contractId: string;
  readonly orderId?: number;
  readonly size?: number;
  readonly side?: 'buy' | 'sell';
  readonly stopPrice?: number;
  readonly spender?: Spender | undefined;
}

/** Follows one write from the process to the venue and back. */
export interface WriteWatcher {
  arriving(): void;
  served(error: BrokerError | null): void;
  answered(error: BrokerError | null): void;
}

function orderOf(order: VenueOrder): Order {
  const { id, accountId, contractId, status, type, side, size, filledSize, limitPrice, stopPrice } = order;
  const { customTag: tag, parentOrderId, linkedOrderId, createdAt } = order;
  const details = { limitPrice, stopPrice, tag, parentOrderId, linkedOrderId, createdAt };
  return { id, accountId, contractId, status, type, side, size, filledSize, ...details };
}

function tradeOf(trade: VenueTrade): Trade {
  const {
    id,
    accountId,
    contractId,
    orderId,
    side,
    size,
    price,
    profitAndLoss,
    fees,
    commissions,
    voided,
    at,
  } = trade;
  return {
    id,
    accountId,
    contractId,
    orderId,
    side,
    size,
    price,
    profitAndLoss,
    fees,
    commissions,
    voided,
    at,
  };
}

export function soakBroker(
  world: World,
  line: Line,
  streams: Streams,
  watch: (write: Write) => WriteWatcher,
): Broker {
  const { venue } = world;
  const rateLimit = new RateLimitCheck(world);

  const read = <Row>(priority: Priority, list: () => Row[]) =>
    line.call({
      isWrite: false,
      priority,
      serve() {
        if (!world.strikes('unreadable reads')) return ok({ rows: list(), complete: true });
        world.trouble('requests');
        return ok({ rows: list().filter(() => world.dice.chance(0.5)), complete: false });
      },
    });

  function answer(
    call: Pick<Call<never, unknown>, 'name' | 'errors'>,
    body: object,
  ): Result<number, BrokerError> {
    const reply = venue.call(call.name as CallName, body);
    if (reply.success) return ok(Number(reply.orderId));
    const error = gatewayError(call.errors[reply.errorCode] ?? 'unknown_error');
    // Told that the market is shut, Riskrail tries once a minute.
    if (error.code === 'market_closed') world.trouble('requests', 60_000);
    return err(error.code === 'unknown_error' ? mayHaveHappened(error) : error);
  }

  async function write(
    what: Write,
    priority: Priority,
    call: Pick<Call<never, unknown>, 'name' | 'errors'>,
    body: object,
  ) {
    const watcher = watch(what);
    rateLimit.sending(what);
    const serve = () => {
      watcher.arriving();
      world.isServingBot = what.spender === 'bot';
      const served = answer(call, body);
      world.isServingBot = false;
      // The venue judges a stop by the last trade, which in a thin book can be far from the quotes.
      const isThin = world.pricesOf(what.contractId).market.book === 'thin';
      if (served.isErr() && what.stopPrice && isThin) world.trouble('requests');
      watcher.served(served.isErr() ? served.error : null);
      return served;
    };
    const result = await line.call({ isWrite: true, priority, serve });
    rateLimit.answered(what, result.isErr() ? result.error : null);
    watcher.answered(result.isErr() ? result.error : null);
    return result;
  }

  const done = async (result: Promise<Result<number, BrokerError>>) => (await result).map(() => undefined);

  return {
    async connect(listener) {
      const login = await line.call({ isWrite: false, priority: 'verify', serve: () => ok() });
      if (login.isOk()) streams.open(listener);
      return login;
    },
    disconnect: async () => streams.close(),
    watchAccounts: (accountIds) => streams.watchAccounts(accountIds),
    watchQuotes(contractId) {
      streams.contractIds.add(contractId);
      return () => void streams.contractIds.delete(contractId);
    },
    refreshAccount() {},
    refreshQuotes() {},
    keepWarm() {},
    budget: () => ({
      limit: line.budget.limit,
      windowMs: line.budget.windowMs,
      remaining: line.budget.remaining('exit'),
      remainingForReads: line.budget.remaining('normal'),
    }),

    accounts: (priority) =>
      line.call({
        isWrite: false,
        priority,
        serve() {
          const { accounts } = venue.call('Account/search', { onlyActiveAccounts: false });
          return ok({
            rows: (accounts as unknown[]).map((row) => coreAccount(accountRow.parse(row))),
            complete: true,
          });
        },
      }),
    instrument: (contractId) =>
      line.call({
        isWrite: false,
        priority: 'verify',
        serve() {
          const instrument = builtInInstrument(contractId);
          return instrument ? ok(instrument) : err(gatewayError('contract_not_found'));
        },
      }),
    positions: (accountId, priority) => read(priority, () => venue.lists(accountId).positions),
    openOrders: (accountId, priority) => read(priority, () => venue.lists(accountId).openOrders.map(orderOf)),
    recentOrders: (accountId, since, priority) =>
      read(priority, () =>
        venue
          .orders(accountId)
          .filter((order) => order.createdAt >= since)
          .map(orderOf),
      ),
    trades: (accountId, since, priority) =>
      read(priority, () =>
        venue
          .lists(accountId)
          .trades.filter((trade) => trade.at >= since)
          .map(tradeOf)
          .reverse(),
      ),
    async lastPrice(contractId) {
      if (world.isUnder('network down')) return err(gatewayError('network'));
      const prices = world.pricesOf(contractId);
      const bar = prices.bar();
      if (bar) prices.noteBarHeard(bar);
      return ok(bar);
    },
    async priceBefore(contractId, at) {
      if (world.isUnder('network down')) return err(gatewayError('network'));
      return ok(world.prices.get(contractId)?.bar(at)?.last ?? null);
    },

    closePosition(accountId, contractId, size, spender) {
      const body = { accountId, contractId, size };
      const call = size === undefined ? calls.closePosition : calls.reducePosition;
      return done(write({ kind: 'close', spender, ...body }, 'exit', call, body));
    },
    cancelOrder(accountId, orderId, spender) {
      const { contractId } = venue.order(orderId);
      const body = { accountId, orderId };
      return done(write({ kind: 'cancel', spender, contractId, ...body }, 'exit', calls.cancelOrder, body));
    },
    modifyOrder(accountId, orderId, change, priority, spender) {
      const { contractId } = venue.order(orderId);
      const body = { accountId, orderId, ...change };
      return done(write({ kind: 'modify', spender, contractId, ...body }, priority, calls.modifyOrder, body));
    },
    placeOrder(order, priority, spender) {
      const { tag: customTag, type, side, stopLossTicks, takeProfitTicks, ...rest } = order;
      const sign = side === 'buy' ? 1 : -1;
      const legs = {
        ...(stopLossTicks && {
          stopLossBracket: { ticks: -sign * stopLossTicks, type: ORDER_TYPES.indexOf('stop') },
        }),
        ...(takeProfitTicks && {
          takeProfitBracket: { ticks: sign * takeProfitTicks, type: ORDER_TYPES.indexOf('limit') },
        }),
      };
      const body = {
        ...rest,
        ...legs,
        customTag,
        type: ORDER_TYPES.indexOf(type),
        side: SIDES.indexOf(side),
      };
      return write({ kind: 'place', spender, ...order }, priority, calls.placeOrder, body);
    },
  };
}
