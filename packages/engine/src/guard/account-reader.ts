import type {
  AccountEvent,
  AccountState,
  BrokerError,
  BrokerResult,
  Order,
  Priority,
  ReadStart,
  Rows,
  Trade,
} from '@riskrail/core';
import { tradesKeptSince } from '@riskrail/core';
import type { ReadKind } from '@riskrail/enforcement';
import { err, ok } from 'neverthrow';
import type { Context } from './context.js';

/** How far back a thorough read looks for orders that are still pending. It allows for a clock that is off. */
const RECENT_ORDERS_MS = 15 * 60_000;

/** After this many failed reads in a row, positions and open orders are taken without the lists that fail. */
const FAILURES_BEFORE_MAKING_DO = 3;
/** One fill that a read finds first may only have outrun the stream. */
const MISSED_FILLS_OF_DEAF_STREAM = 2;
const NO_TRADES: Rows<Trade> = { rows: [], complete: false };

interface Fetched {
  readonly event: AccountEvent;
  /** Why a list is missing from it, if one is. */
  readonly flaw: BrokerError | null;
}

interface Account {
  readonly state: AccountState;
  dispatch(event: AccountEvent): void;
  noteStream(at: number): void;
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
  #failures = 0;
  /** Reads that have found a fill since the stream last delivered one, though it seemed up. */
  #missedFills = 0;
  lastTriedAt = 0;
  /** The last full read had a position that could not be read, so the account may hold more than is known. */
  missesPositions = false;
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

  /** Its last read failed, and nothing has happened since to suggest that the next would work. */
  get isFailing(): boolean {
    return this.error !== null && this.#started > this.#missedAt;
  }

  /** A full read is in flight that began after the last gap. */
  get isReading(): boolean {
    return this.#reading > this.#missedAt;
  }

  /** The stream looks healthy, and delivers none of this account's fills. */
  get isStreamDeaf(): boolean {
    return this.#missedFills >= MISSED_FILLS_OF_DEAF_STREAM;
  }

  noteGap(): void {
    this.#missedAt = this.#started;
    this.#missedFills = 0;
    this.#account.noteStream(this.#context.clock.now());
  }

  noteStreamedFill(): void {
    this.#missedFills = 0;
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
    if (kind !== 'orders') {
      this.error = result.isErr() ? result.error : result.value.flaw;
      this.#failures = this.error ? this.#failures + 1 : 0;
    }
    // With the clock put back a day, the trades that were asked for are the wrong ones.
    if (result.isErr() || this.#account.state.day.start < day.start) return false;
    this.#apply(number, result.value.event);
    return true;
  }

  #apply(number: number, event: AccountEvent): void {
    const { broker, connections, reporter } = this.#context;
    const { id, ledger } = this.#account.state;
    const wasStreaming = connections.streams.user === 'up' && !this.isBehind;
    this.#applied = number;
    if (event.type === 'account.read') this.missesPositions = !event.positions.complete;
    if (event.type === 'account.read' && event.trades !== NO_TRADES) this.#appliedFull = number;
    this.#account.dispatch(event);

    if (!wasStreaming || this.#account.state.ledger.lastTradeId === ledger.lastTradeId) return;
    this.#missedFills++;
    if (this.isStreamDeaf && reporter.isDue(`deaf ${id}`)) broker.refreshAccount(id);
  }

  async #fetch(kind: ReadKind, read: ReadStart, priority: Priority): BrokerResult<Fetched> {
    const { broker, clock } = this.#context;
    const { id, day } = this.#account.state;
    if (kind === 'orders') {
      const orders = await broker.openOrders(id, priority);
      return orders.map((openOrders) => ({
        event: { type: 'orders.read', at: clock.now(), read, openOrders },
        flaw: null,
      }));
    }
    // These come first: an order is then either still pending here, or its fill is in the lists below.
    const recent = kind === 'thorough' ? await this.#recentOrders(priority) : undefined;
    if (recent?.isErr() && !this.#makesDo(recent.error)) return err(recent.error);

    const [positions, openOrders, trades] = await Promise.all([
      broker.positions(id, priority),
      broker.openOrders(id, priority),
      broker.trades(id, tradesKeptSince(day), priority),
    ]);
    if (positions.isErr()) return err(positions.error);
    if (openOrders.isErr()) return err(openOrders.error);
    if (trades.isErr() && !this.#makesDo(trades.error)) return err(trades.error);

    const lists = {
      positions: positions.value,
      openOrders: openOrders.value,
      trades: trades.unwrapOr(NO_TRADES),
      ...(recent?.isOk() && { recentOrders: recent.value }),
    };
    const flaw = (trades.isErr() && trades.error) || (recent?.isErr() && recent.error) || null;
    return ok({ event: { type: 'account.read', at: clock.now(), read, ...lists }, flaw });
  }

  #makesDo(error: BrokerError): boolean {
    return this.#failures >= FAILURES_BEFORE_MAKING_DO && error.code !== 'rate_limited';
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
