/** The requests that make up one read of an account: as few as will tell the truth. */
import {
  type AccountEvent,
  type AccountState,
  type BrokerError,
  type BrokerResult,
  type Order,
  type PositionRow,
  type Priority,
  type ReadStart,
  type Rows,
  type Spender,
  signOf,
  type Trade,
  tradesKeptSince,
} from '@riskrail/core';
import type { ReadKind } from '@riskrail/enforcement';
import { err, ok, type Result } from 'neverthrow';
import type { Context } from './context.js';

/** How far back a thorough read looks for orders that are still pending. It allows for a clock that is off. */
const RECENT_ORDERS_MS = 15 * 60_000;
const NO_TRADES: Rows<Trade> = { rows: [], complete: false };

/**
 * A `look` is a full read that asks for the trades only if the other lists show a sign of a fill. A `first` read is a
 * thorough one that asks for the recent orders only if the account holds something.
 */
export type Depth = ReadKind | 'look' | 'first';

export interface Terms {
  readonly read: ReadStart;
  readonly priority: Priority;
  readonly spender: Spender | undefined;
  /** Whether to go on without a list that has failed in this way. */
  makesDo(error: BrokerError): boolean;
}

export interface Fetched {
  readonly event: AccountEvent;
  /** Why a list is missing from it, if one is. */
  readonly flaw: BrokerError | null;
  /** The trades were needed, and could not be read. */
  readonly lacksTrades: boolean;
}

export interface ListedAccount {
  readonly state: AccountState;
  /** The day's trades out of a read of the history, if one is due and comes in time. */
  tradesFromHistory(priority: Priority): Promise<Rows<Trade> | null> | null;
}

type Listed<Row> = Result<Rows<Row>, BrokerError>;

/** Whether the lists show the positions that the state holds, and every order that it has as open. */
function agree(state: AccountState, positions: Rows<PositionRow>, orders: Rows<Order>): boolean {
  const rows = positions.rows.filter((row) => row.size !== 0);
  const isHeld = (row: PositionRow): boolean =>
    state.positions.some(
      (held) => held.id === row.id && held.size === row.size && held.averagePrice === row.averagePrice,
    );
  const isListed = (order: Order): boolean =>
    order.status !== 'open' || orders.rows.some(({ id }) => id === order.id);
  return (
    positions.complete &&
    rows.length === state.positions.length &&
    rows.every(isHeld) &&
    state.orders.every(isListed)
  );
}

/** Whether the order may be a close that filled just after the position was listed. */
function mayHaveClosed(order: Order, position: PositionRow): boolean {
  const isExit = order.contractId === position.contractId && signOf(order.side) * position.size < 0;
  return isExit && order.type === 'market' && order.filledSize > 0 && order.createdAt >= position.openedAt;
}

export class AccountLists {
  readonly #context: Context;
  readonly #account: ListedAccount;

  constructor(context: Context, account: ListedAccount) {
    this.#context = context;
    this.#account = account;
  }

  fetch(depth: Depth, terms: Terms): BrokerResult<Fetched> {
    switch (depth) {
      case 'orders':
        return this.#orders(terms);
      case 'look':
        return this.#look(terms);
      case 'full':
        return this.#full(terms);
      case 'thorough':
        return this.#thorough(terms);
      case 'first':
        return this.#first(terms);
    }
  }

  async #orders({ read, priority, spender }: Terms): BrokerResult<Fetched> {
    const { broker, clock } = this.#context;
    const orders = await broker.openOrders(this.#account.state.id, priority, spender);
    return orders.map((openOrders) => ({
      event: { type: 'orders.read', at: clock.now(), read, openOrders },
      flaw: null,
      lacksTrades: false,
    }));
  }

  async #look(terms: Terms): BrokerResult<Fetched> {
    const [positions, orders] = await Promise.all(this.#holdings(terms));
    const isNews =
      positions.isOk() && orders.isOk() && !agree(this.#account.state, positions.value, orders.value);
    return this.#assemble(terms, [positions, orders, isNews ? await this.#trades(terms) : ok(NO_TRADES)]);
  }

  async #full(terms: Terms, recent?: Listed<Order>): BrokerResult<Fetched> {
    return this.#assemble(terms, await Promise.all([...this.#holdings(terms), this.#trades(terms)]), recent);
  }

  /** The recent orders come first: an order is then either still pending there, or its fill is in the other lists. */
  async #thorough(terms: Terms): BrokerResult<Fetched> {
    const recent = await this.#recentOrders(terms);
    return recent.isErr() && !terms.makesDo(recent.error) ? err(recent.error) : this.#full(terms, recent);
  }

  /** A close that an earlier run sent may still be pending, but only on an account that holds something. */
  async #first(terms: Terms): BrokerResult<Fetched> {
    const lists = await Promise.all([...this.#holdings(terms), this.#trades(terms)]);
    const [positions, orders] = lists;
    if (positions.isErr() || orders.isErr()) return this.#assemble(terms, lists);
    if (positions.value.rows.length + orders.value.rows.length === 0) return this.#assemble(terms, lists);

    const recent = await this.#recentOrders(terms);
    if (recent.isErr() && !terms.makesDo(recent.error)) return err(recent.error);
    const isOvertaken =
      recent.isOk() &&
      recent.value.rows.some((order) => positions.value.rows.some((row) => mayHaveClosed(order, row)));
    return isOvertaken ? this.#full(terms, recent) : this.#assemble(terms, lists, recent);
  }

  #assemble(
    { read, makesDo }: Terms,
    [positions, orders, trades]: readonly [Listed<PositionRow>, Listed<Order>, Listed<Trade>],
    recent?: Listed<Order>,
  ): Result<Fetched, BrokerError> {
    if (positions.isErr()) return err(positions.error);
    if (orders.isErr()) return err(orders.error);
    if (trades.isErr() && !makesDo(trades.error)) return err(trades.error);

    const lists = {
      positions: positions.value,
      openOrders: orders.value,
      trades: trades.unwrapOr(NO_TRADES),
      ...(recent?.isOk() && { recentOrders: recent.value }),
    };
    const flaw = (trades.isErr() && trades.error) || (recent?.isErr() && recent.error) || null;
    const event = { type: 'account.read', at: this.#context.clock.now(), read, ...lists } as const;
    return ok({ event, flaw, lacksTrades: trades.isErr() });
  }

  #holdings({ priority, spender }: Terms): [BrokerResult<Rows<PositionRow>>, BrokerResult<Rows<Order>>] {
    const { broker } = this.#context;
    const { id } = this.#account.state;
    return [broker.positions(id, priority, spender), broker.openOrders(id, priority, spender)];
  }

  async #trades({ priority, spender }: Terms): BrokerResult<Rows<Trade>> {
    const { id, day } = this.#account.state;
    const fromHistory = this.#account.tradesFromHistory(priority);
    const trades = fromHistory && (await fromHistory);
    return trades ? ok(trades) : this.#context.broker.trades(id, tradesKeptSince(day), priority, spender);
  }

  #recentOrders({ priority, spender }: Terms): BrokerResult<Rows<Order>> {
    const { broker, connections } = this.#context;
    const { id, orders } = this.#account.state;
    const hidden = orders.filter((order) => order.status !== 'open').map((order) => order.createdAt);
    const since = Math.min(connections.gatewayNow(), ...hidden) - RECENT_ORDERS_MS;
    return broker.recentOrders(id, since, priority, spender);
  }
}
