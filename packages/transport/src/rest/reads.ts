import { normalizeSymbol, type PositionRow, type Quote, type Rows, type Trade } from '@riskrail/core';
import { err, ok } from 'neverthrow';
import { type GatewayResult, gatewayError } from '../api/errors.js';
import type { Bar, Contract, GatewayAccount, GatewayOrder } from '../api/records.js';
import { calls } from '../wire/calls.js';
import { BAR_UNITS, ORDER_STATUSES } from '../wire/fields.js';
import { accountRow, barRow, contractRow, orderRow, positionRow, tradeRow } from '../wire/rows.js';
import type { BarQuery, OrderQuery, Period } from './api.js';
import type { CallContext, Caller } from './caller.js';
import type { GatewayClock } from './gateway-clock.js';
import { allTrades } from './trade-pages.js';

const PAGE_SIZE = 100;
const MAX_PAGES = 50;
const MAX_BARS = 20_000;
/** A weekend with a holiday beside it. */
const LONGEST_CLOSURE_MS = 4 * 24 * 3_600_000;
const LAST_PRICE_LOOKBACK_MS = 3_600_000;
/** Lets "until now" reach the newest bar, even if the estimate of the gateway's time is a little behind. */
const UNTIL_NOW_MARGIN_MS = 60_000;

/** A time that is not one becomes text that the request's schema refuses. */
const wireTime = (time: Date | number): string => new Date(time).toJSON() ?? '';
const optionalTime = (time?: Date | number): string | undefined =>
  time === undefined ? time : wireTime(time);

/** The gateway's reads, in plain values. */
export class Reads {
  readonly #caller: Caller;
  readonly #gatewayClock: GatewayClock;

  constructor(caller: Caller, gatewayClock: GatewayClock) {
    this.#caller = caller;
    this.#gatewayClock = gatewayClock;
  }

  async accounts(onlyActiveAccounts: boolean, context: CallContext): GatewayResult<Rows<GatewayAccount>> {
    const reply = await this.#caller.call(calls.accounts, { onlyActiveAccounts }, context);
    return reply.map(({ accounts }) => this.#caller.rows('accounts', accountRow, accounts, context));
  }

  async contract(contractId: string, context: CallContext): GatewayResult<Contract> {
    const reply = await this.#caller.call(calls.contract, { contractId }, context);
    return reply.map(({ contract }) => contract);
  }

  async searchContracts(searchText: string, context: CallContext): GatewayResult<Rows<Contract>> {
    const reply = await this.#caller.call(calls.searchContracts, { searchText, live: false }, context);
    return reply.map(({ contracts }) => this.#caller.rows('contracts', contractRow, contracts, context));
  }

  async availableContracts(context: CallContext): GatewayResult<Rows<Contract>> {
    const reply = await this.#caller.call(calls.availableContracts, { live: false }, context);
    return reply.map(({ contracts }) => this.#caller.rows('contracts', contractRow, contracts, context));
  }

  /** A search would not do: it matches loosely (`NQ` finds MNQ and natural gas), and stops at 20. */
  async frontContract(written: string, context: CallContext): GatewayResult<Contract> {
    const symbol = normalizeSymbol(String(written).slice(0, 100));
    const available = await this.availableContracts(context);
    return available.andThen(({ rows }) => {
      const front = rows.find((contract) => contract.active && contract.symbol === symbol);
      return front
        ? ok(front)
        : err(gatewayError('contract_not_found', `no front month of "${symbol}" is listed`));
    });
  }

  async bars(query: BarQuery, context: CallContext): GatewayResult<Rows<Bar>> {
    const request = {
      contractId: query.contractId,
      live: false,
      startTime: wireTime(query.since),
      endTime: wireTime(query.until ?? this.#gatewayClock.now() + UNTIL_NOW_MARGIN_MS),
      unit: BAR_UNITS.indexOf(query.unit),
      unitNumber: query.unitCount ?? 1,
      limit: query.limit ?? MAX_BARS,
      includePartialBar: query.includePartial ?? false,
    };
    const reply = await this.#caller.call(calls.bars, request, context);
    return reply.map(({ bars }) => {
      const { rows, complete } = this.#caller.rows('bars', barRow, bars, context);
      // Reversed first, so that tick bars with one stamp end up in order too.
      return { rows: rows.toReversed().sort((one, other) => one.at - other.at), complete };
    });
  }

  async lastPrice(contractId: string, context: CallContext): GatewayResult<Quote | null> {
    const since = this.#gatewayClock.now() - LAST_PRICE_LOOKBACK_MS;
    const bars = await this.bars(
      { contractId, unit: 'second', since, limit: 1, includePartial: true },
      context,
    );
    return bars.map(({ rows }) => {
      const bar = rows.at(-1);
      if (!bar?.close) return null;
      const at = Math.min(bar.at + 1_000, this.#gatewayClock.now());
      return { contractId, last: bar.close, bid: null, ask: null, at };
    });
  }

  async priceBefore(contractId: string, at: number, context: CallContext): GatewayResult<number | null> {
    const period = { since: at - LONGEST_CLOSURE_MS, until: at - 1 };
    const bars = await this.bars({ contractId, unit: 'minute', ...period, limit: 2 }, context);
    return bars.map(({ rows }) => rows.findLast((bar) => bar.at < at)?.close || null);
  }

  async order(accountId: number, orderId: number, context: CallContext): GatewayResult<GatewayOrder> {
    const reply = await this.#caller.call(calls.order, { accountId, orderId }, context);
    return reply.map(({ order }) => order);
  }

  async openOrders(accountId: number, context: CallContext): GatewayResult<Rows<GatewayOrder>> {
    const reply = await this.#caller.call(calls.openOrders, { accountId }, context);
    return reply.map(({ orders }) => this.#caller.rows('orders', orderRow, orders, context));
  }

  async searchOrders(
    accountId: number,
    period: Period,
    context: CallContext,
  ): GatewayResult<Rows<GatewayOrder>> {
    const request = {
      accountId,
      startTimestamp: wireTime(period.since),
      endTimestamp: optionalTime(period.until),
    };
    const reply = await this.#caller.call(calls.searchOrders, request, context);
    return reply.map(({ orders }) => this.#caller.rows('orders', orderRow, orders, context));
  }

  async queryOrders(
    accountId: number,
    query: OrderQuery,
    context: CallContext,
  ): GatewayResult<Rows<GatewayOrder>> {
    const filter = {
      accountId,
      statuses: query.statuses?.map((status) => ORDER_STATUSES.indexOf(status)),
      contractId: query.contractId,
      createdAfter: optionalTime(query.since),
      createdBefore: optionalTime(query.until),
    };
    let found: unknown[] = [];
    let finished = false;
    for (let page = 0; page < MAX_PAGES && !finished; page += 1) {
      const request = { filter, pageSize: PAGE_SIZE, pageOffset: found.length, includeTotalCount: true };
      const reply = await this.#caller.call(calls.queryOrders, request, context);
      if (reply.isErr()) return err(reply.error);
      const { orders, totalCount } = reply.value;
      found = found.concat(orders);
      // A short page proves nothing, since the gateway's largest page size is unknown.
      finished = orders.length === 0 || found.length >= (totalCount ?? Number.POSITIVE_INFINITY);
    }
    const { rows, complete } = this.#caller.rows('orders', orderRow, found, context);
    // An order placed meanwhile shifts the pages, which repeats a row.
    const byId = new Map(rows.map((order) => [order.id, order]));
    return ok({ rows: [...byId.values()], complete: complete && finished });
  }

  async positions(accountId: number, context: CallContext): GatewayResult<Rows<PositionRow>> {
    const reply = await this.#caller.call(calls.positions, { accountId }, context);
    return reply.map(({ positions }) => this.#caller.rows('positions', positionRow, positions, context));
  }

  trades(accountId: number, period: Period, context: CallContext): GatewayResult<Rows<Trade>> {
    return allTrades(async (until) => {
      const request = {
        accountId,
        startTimestamp: wireTime(period.since),
        endTimestamp: optionalTime(
          until === undefined ? period.until : Math.min(until, +(period.until ?? until)),
        ),
      };
      const reply = await this.#caller.call(calls.trades, request, context);
      return reply.map(({ trades }) => ({
        ...this.#caller.rows('trades', tradeRow, trades, context),
        length: trades.length,
      }));
    });
  }
}
