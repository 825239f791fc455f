import type { Result } from 'neverthrow';
import type { Account, Order, OrderRequest, PositionRow, Quote, Rows, Trade } from '../account/records.js';
import type { Instrument } from '../market/instrument.js';
import type { Failure } from './failure.js';

/** The codes that Riskrail acts on. A broker may use more of its own. */
export type BrokerErrorCode =
  // Logins that only a person can mend.
  | 'wrong_credentials'
  | 'agreements_not_signed'
  | 'no_subscription'
  | 'key_login_disabled'
  // Nothing to do: the position is flat, or the order is gone.
  | 'no_position'
  | 'order_not_found'
  | 'market_closed'
  /** The account may not do this, as a trade copier's follower may not. */
  | 'account_rejected'
  | 'rate_limited'
  | (string & {});

/** What the gateway itself said to a write that failed. */
export interface GatewayAnswer {
  readonly httpStatus: number;
  /** The gateway's own number, which differs per call. Null, like the rest, when its reply had none. */
  readonly errorCode: number | null;
  readonly errorMessage: string | null;
  /** A rejected order may still get an id. */
  readonly orderId: number | null;
}

/** On a write, `retrySafe: false` means that it may have happened. `answer` is missing when no reply came. */
export type BrokerError = Failure<BrokerErrorCode> & { readonly answer?: GatewayAnswer };

export type BrokerResult<Value> = Promise<Result<Value, BrokerError>>;

/**
 * A call's place in the rate budget. `exit` goes first and alone may spend the reserve. `verify` is a read or an
 * adjustment that enforcement waits for: it goes ahead of `normal`, and may spend part of the reserve.
 */
export type Priority = 'exit' | 'verify' | 'normal';

/**
 * Marks a call as made for a bot. It is paid from the bots' share of the budget, so it cannot spend what enforcement
 * needs. With the priority `exit` it leaves at once or fails as `rate_limited`. A broker may ignore it.
 */
export type Spender = 'bot';

export interface OrderChange {
  readonly size?: number;
  readonly limitPrice?: number;
  readonly stopPrice?: number;
  /** For a trailing stop: its new distance behind the market, or else the price to trail from. */
  readonly trailTicks?: number;
  readonly trailPrice?: number;
}

export type Stream = 'user' | 'market';

/** `up` is connected with every subscription made. `off` is switched off by the user. */
export type StreamState = 'up' | 'down' | 'evicted' | 'off';

export type BrokerEvent =
  | { readonly type: 'account'; readonly account: Account }
  | { readonly type: 'position'; readonly position: PositionRow }
  | { readonly type: 'order'; readonly order: Order }
  | { readonly type: 'trade'; readonly trade: Trade }
  | { readonly type: 'quote'; readonly quote: Quote }
  /** A row was skipped. After one from the `user` stream, state may be missing something. */
  | { readonly type: 'unreadable'; readonly source: Stream | 'rest'; readonly message: string }
  /** Sent on every change of state and after every failed attempt. `failures` counts those in a row. */
  | {
      readonly type: 'stream';
      readonly stream: Stream;
      readonly state: StreamState;
      readonly reason: string | null;
      readonly failures: number;
      /** The gateway accepted the socket, and then closed it within seconds or never answered on it. */
      readonly cutShort?: true;
    }
  /** `notice`: the gateway says that the login has another session. `login`: `reconnect` has logged in again. */
  | { readonly type: 'session'; readonly change: 'notice' | 'login' }
  /** The gateway's clock less ours. Sent when the estimate moves by more than a second. */
  | { readonly type: 'clock'; readonly offsetMs: number };

export interface Budget {
  /** The requests that we may make in each window. */
  readonly limit: number;
  readonly windowMs: number;
  /** What is left now for exits. */
  readonly remaining: number;
  /** What is left now for `normal` calls. */
  readonly remainingForReads: number;
}

/** What the engine needs of a gateway. No method throws, and every promise settles within a deadline. */
export interface Broker {
  /**
   * Logs in, then opens the streams in the background and keeps them open until `disconnect`. After an error it may
   * be called again.
   */
  connect(listener: (event: BrokerEvent) => void): BrokerResult<void>;
  disconnect(): Promise<void>;
  /** Streams these accounts' rows from now on, in place of those named before. */
  watchAccounts(accountIds: readonly number[]): void;
  /** Subscribes again to an account whose rows have stopped. */
  refreshAccount(accountId: number): void;
  /** Streams a contract's quotes, unmerged, until the returned function is called. */
  watchQuotes(contractId: string): () => void;
  /** Subscribes again to a contract whose quotes have stopped. */
  refreshQuotes(contractId: string): void;
  /** Keeps this many connections open, so that a flatten waits for no handshake. */
  keepWarm(connections: number): void;
  budget(): Budget;
  /** The gateway's time in epoch milliseconds, whatever this computer's clock says. Null until it has been heard. */
  now?(): number | null;
  /** Logs in again and opens new streams. A login may sign the trader out of the platform. */
  reconnect?(): BrokerResult<void>;
  /** Whether the manager may call `reconnect` unasked, when the streams have stopped working. Default: true. */
  readonly relogin?: boolean;
  /**
   * For a backtest only: the time from one bar to the next. The manager then tells its rules the time once a bar in
   * place of once a second, takes no silence between bars for a fault, and polls hourly.
   */
  readonly stepMs?: number;

  /** Restricted accounts included. */
  accounts(priority: Priority): BrokerResult<Rows<Account>>;
  /** Its `symbol` is what symbol rules go by. */
  instrument(contractId: string): BrokerResult<Instrument>;
  /** The same with no request, or null. With it, `checkOrder` can judge a contract that it has not met before. */
  knownInstrument?(contractId: string): Instrument | null;
  positions(accountId: number, priority: Priority, spender?: Spender): BrokerResult<Rows<PositionRow>>;
  /** Orders with the status `open`. */
  openOrders(accountId: number, priority: Priority, spender?: Spender): BrokerResult<Rows<Order>>;
  /** Orders of any status created since then. */
  recentOrders(
    accountId: number,
    since: number,
    priority: Priority,
    spender?: Spender,
  ): BrokerResult<Rows<Order>>;
  trades(accountId: number, since: number, priority: Priority, spender?: Spender): BrokerResult<Rows<Trade>>;
  /** The latest traded price without the market stream, or null when there is none. It has its own rate limit. */
  lastPrice(contractId: string, spender?: Spender): BrokerResult<Quote | null>;
  /** The last traded price before a time, or null when there is none. It prices what was held at the day's start. */
  priceBefore?(contractId: string, at: number): BrokerResult<number | null>;

  /** Closes the whole position, or `size` contracts of it, with the priority `exit`. */
  closePosition(accountId: number, contractId: string, size?: number, spender?: Spender): BrokerResult<void>;
  /** Has the priority `exit`. */
  cancelOrder(accountId: number, orderId: number, spender?: Spender): BrokerResult<void>;
  modifyOrder(
    accountId: number,
    orderId: number,
    change: OrderChange,
    priority: Priority,
    spender?: Spender,
  ): BrokerResult<void>;
  /** Resolves to the order's id. */
  placeOrder(order: OrderRequest, priority: Priority, spender?: Spender): BrokerResult<number>;
}
