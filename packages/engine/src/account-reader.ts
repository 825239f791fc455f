import type {
  AccountEvent,
  AccountState,
  BrokerError,
  BrokerResult,
  Order,
  Priority,
  ReadStart,
  Rows,
} from '@riskrail/core';
import { tradesKeptSince } from '@riskrail/core';
import type { ReadKind } from '@riskrail/enforcement';
import { err, ok } from 'neverthrow';
import type { Context } from './context.js';

/** How far back a thorough read looks for orders that are still pending. It allows for a clock that is off. */
const RECENT_ORDERS_MS = 15 * 60_000;

interface Account {
  readonly state: AccountState;
  dispatch(event: AccountEvent): void;
}

/** Orders that should move on at once. The list of open orders hides them, so it can never show that they have. */
function hasPassingOrders({ orders }: AccountState): boolean {
  return orders.some(
    ({ status, parentOrderId }) =>
      status === 'pending' || (status === 'suspended' && !orders.some(({ id }) => id === parentOrderId)),
  );
}

/** Reads one account from the gateway, and feeds what it finds to the same `reduce` as the streams. */
export class AccountReader {
  readonly #context: Context;
  readonly #account: Account;
  #started = 0;
  /** The number of the latest read that has been applied, and of the latest full one. */
  #applied = 0;
  #appliedFull = 0;
  /** Reads up to this number began before something may have been missed. */
  #missedAt = 0;
  #stopped = false;
  /** The number of the latest full read, while it is in flight. */
  #reading = 0;
  lastTriedAt = 0;
  /** Why the last full read failed. Null when it worked. */
  error: BrokerError | null = null;

  constructor(context: Context, account: Account) {
    this.#context = context;
    this.#account = account;
  }

  /** The state may lack something, and no read has been made since. */
  get isBehind(): boolean {
    return this.#appliedFull <= this.#missedAt;
  }

  /** A full read is in flight that began after the last gap. */
  get isReading(): boolean {
    return this.#reading > this.#missedAt;
  }

  noteGap(): void {
    this.#missedAt = this.#started;
  }

  stop(): void {
    this.#stopped = true;
  }

  /** Resolves to whether the state now holds a read that began after this call. */
  async read(kind: ReadKind, priority: Priority): Promise<boolean> {
    const number = ++this.#started;
    const { loaded, revision, day } = this.#account.state;
    const start = { at: this.#context.clock.now(), revision };
    if (kind !== 'orders') {
      this.lastTriedAt = start.at;
      this.#reading = number;
    }
    // A close that an earlier run sent may still be pending, so the first read is thorough.
    const isThorough = !loaded || (kind === 'full' && hasPassingOrders(this.#account.state));
    const result = await this.#fetch(isThorough ? 'thorough' : kind, start, priority);
    if (this.#reading === number) this.#reading = 0;

    if (this.#stopped) return false;
    if (number < this.#applied) return kind === 'orders' || number < this.#appliedFull;
    if (kind !== 'orders') this.error = result.isErr() ? result.error : null;
    // With the clock put back a day, the trades that were asked for are the wrong ones.
    if (result.isErr() || this.#account.state.day.start < day.start) return false;
    this.#applied = number;
    if (result.value.type === 'account.read') this.#appliedFull = number;
    this.#account.dispatch(result.value);
    return true;
  }

  async #fetch(kind: ReadKind, read: ReadStart, priority: Priority): BrokerResult<AccountEvent> {
    const { broker, clock } = this.#context;
    const { id, day } = this.#account.state;
    if (kind === 'orders') {
      const orders = await broker.openOrders(id, priority);
      return orders.map((openOrders) => ({ type: 'orders.read', at: clock.now(), read, openOrders }));
    }
    // These come first: an order is then either still pending here, or its fill is in the lists below.
    const recent = kind === 'thorough' ? await this.#recentOrders(priority) : undefined;
    if (recent?.isErr()) return err(recent.error);

    const [positions, openOrders, trades] = await Promise.all([
      broker.positions(id, priority),
      broker.openOrders(id, priority),
      broker.trades(id, tradesKeptSince(day), priority),
    ]);
    if (positions.isErr()) return err(positions.error);
    if (openOrders.isErr()) return err(openOrders.error);
    if (trades.isErr()) return err(trades.error);
    const lists = { positions: positions.value, openOrders: openOrders.value, trades: trades.value };
    return ok({
      type: 'account.read',
      at: clock.now(),
      read,
      ...lists,
      ...(recent?.isOk() && { recentOrders: recent.value }),
    });
  }

  #recentOrders(priority: Priority): BrokerResult<Rows<Order>> {
    const { broker, connections } = this.#context;
    const { id, orders } = this.#account.state;
    const hidden = orders.filter((order) => order.status !== 'open').map((order) => order.createdAt);
    return broker.recentOrders(
      id,
      Math.min(connections.gatewayNow(), ...hidden) - RECENT_ORDERS_MS,
      priority,
    );
  }
}
