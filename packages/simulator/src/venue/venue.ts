import { answer, type Backend } from './calls.js';
import { type SimulatorClock, systemClock } from './clock.js';
import type { ContractOptions } from './contracts.js';
import { Exchange } from './exchange.js';
import {
  checkedLag,
  type ListLag,
  type Lists,
  listedOrders,
  listedPositions,
  listedTrades,
} from './lists.js';
import type { Book, Print, QuoteUpdate } from './market.js';
import type { Matcher } from './matcher.js';
import { OrderDesk } from './order-desk.js';
import { bookPastTrade, type PastTrade } from './past-trades.js';
import { type RandomMarketOptions, startRandomMarket } from './random-market.js';
import type { AccountOptions, FillPolicy, VenueOrder, VenuePosition, VenueTrade } from './records.js';
import type { CallName } from './requests.js';
import { type LoginRefusal, Sessions, type StaleSocket } from './sessions.js';
import { createTrader, type Trader } from './trader.js';
import { ACTION, type MarketHubEvent, type UserHubEvent, type WireReply } from './wire.js';

/** Options of `new Venue()`. */
export interface VenueOptions {
  /** Default: the system's clock. */
  clock?: SimulatorClock;
  /** Decides the order of hub rows and the random market's path. Default: 1. */
  seed?: number;
  /** Ids, or ids with settings. Default: 101 and 102, with 50,000 dollars each. */
  accounts?: (number | AccountOptions)[];
  /** Added to the built-in contracts, replacing any with the same id. */
  contracts?: ContractOptions[];
  /** When false, a fill always sends order, trade, position and account rows in that order. Default: true. */
  shuffleRows?: boolean;
  /** `Trade/search` stops at this many rows, newest first, as the gateway may at 1,000. Default: no limit. */
  maxTradeRows?: number;
  /** The login that `Auth/loginKey` accepts. Default: `sim-trader`. */
  userName?: string;
  /** Default: `simulated-api-key`. */
  apiKey?: string;
}

/**
 * The gateway without its sockets: accounts, orders, fills and prices. It is synchronous and deterministic: the same
 * seed, clock and steps give the same replies and events. Inspection returns copies. Scripting an unknown id, or a
 * price between two ticks, throws a `RangeError`.
 */
export class Venue {
  /** Places, changes and cancels orders as a person at the platform's screen would. */
  readonly trader: Trader;
  readonly userName: string;
  readonly apiKey: string;
  readonly #backend: Backend;
  readonly #exchange: Exchange;
  readonly #matcher: Matcher;
  readonly #seed: number;

  constructor(options: VenueOptions = {}) {
    const { clock = systemClock, seed = 1, accounts = [101, 102], shuffleRows = true } = options;
    const exchange = new Exchange(clock, seed, shuffleRows);
    if (options.maxTradeRows !== undefined) exchange.maxTradeRows = options.maxTradeRows;
    if (options.contracts) exchange.addContracts(options.contracts);
    for (const account of accounts)
      exchange.addAccount(typeof account === 'number' ? { id: account } : account);
    const desk = new OrderDesk(exchange);
    this.userName = options.userName ?? 'sim-trader';
    this.apiKey = options.apiKey ?? 'simulated-api-key';
    this.trader = createTrader(exchange, desk);
    this.#backend = { exchange, desk, sessions: new Sessions(clock, this.userName, this.apiKey) };
    this.#exchange = exchange;
    this.#matcher = desk.matcher;
    this.#seed = seed;
  }

  /**
   * Answers a REST call in wire shape, after sending its hub events. Only `Auth/validate` and `Auth/logout` look at
   * `token`. Throws `BadRequestError` for a malformed body.
   */
  call(name: CallName, body: unknown = {}, token?: string): WireReply {
    const reply = answer(this.#backend, name, body, token);
    this.#exchange.pushes.flush();
    return reply;
  }

  /** Hears the user hub's events for every account. Returns a function that stops listening. */
  onUserEvent(listener: (event: UserHubEvent) => void): () => void {
    this.#exchange.pushes.userListeners.add(listener);
    return () => void this.#exchange.pushes.userListeners.delete(listener);
  }

  /** Hears the market hub's events for every contract. Returns a function that stops listening. */
  onMarketEvent(listener: (event: MarketHubEvent) => void): () => void {
    this.#exchange.pushes.marketListeners.add(listener);
    return () => void this.#exchange.pushes.marketListeners.delete(listener);
  }

  /** Runs after every call, fill and price, once its events are out: the place to check an invariant. */
  onChange(listener: () => void): () => void {
    this.#exchange.pushes.changeListeners.add(listener);
    return () => void this.#exchange.pushes.changeListeners.delete(listener);
  }

  /** Resolves once `condition` holds. It is checked now, and after every call, fill and price. */
  until(condition: () => boolean): Promise<void> {
    return this.#exchange.pushes.conditions.until(condition);
  }

  /** Sets bid, ask and last to one price, so that results are easy to work out, and sends the quote. */
  setPrice(contractId: string, price: number): void {
    this.quote(contractId, { bid: price, ask: price, last: price });
  }

  /** Sends a quote with only the given prices, then fills the orders it reaches. */
  quote(contractId: string, update: QuoteUpdate): void {
    const market = this.#exchange.market(contractId);
    this.#exchange.pushes.market(market.quote(update, this.#exchange.clock.now()));
    this.#matcher.match(market);
    this.#exchange.pushes.flush();
  }

  /** Sends prints in one `GatewayTrade` event. They move the last price, but send no quote. */
  print(contractId: string, ...prints: Print[]): void {
    const market = this.#exchange.market(contractId);
    this.#exchange.pushes.market(market.print(prints, this.#exchange.clock.now()));
    this.#matcher.match(market);
    this.#exchange.pushes.flush();
  }

  /** Replaces the displayed book and sends the levels that changed. Fills do not depend on it. */
  setBook(contractId: string, book: Book): void {
    this.#exchange.pushes.market(this.#exchange.market(contractId).setBook(book, this.#exchange.clock.now()));
    this.#exchange.pushes.flush();
  }

  /** A shut market refuses orders and closes, and fills nothing. Cancels still work. */
  setMarketOpen(contractId: string, open: boolean): void {
    const market = this.#exchange.market(contractId);
    market.open = open;
    this.#matcher.match(market);
    this.#exchange.pushes.flush();
  }

  /** Starts a seeded random walk with quotes, prints and depth. Returns a function that stops it. */
  startRandomMarket(options: RandomMarketOptions = {}): () => void {
    return startRandomMarket(this.#exchange, this.#matcher, { ...options, seed: options.seed ?? this.#seed });
  }

  /** Makes the market orders that follow slow or partial. `setFills({})` goes back to instant fills. */
  setFills(policy: FillPolicy): void {
    const { delayMs = 0, maxSize = 1 } = policy;
    if (!(delayMs >= 0)) throw new RangeError(`delayMs must be zero or more, not ${delayMs}.`);
    if (!(Number.isInteger(maxSize) && maxSize > 0)) {
      throw new RangeError(`maxSize must be a whole number above zero, not ${maxSize}.`);
    }
    this.#matcher.policy = { ...policy };
  }

  /** Makes the lists of orders, positions and trades run behind the hubs. `setListLag({})` ends that. */
  setListLag(lag: ListLag): void {
    this.#exchange.listLag = checkedLag(lag);
  }

  /** Fills, now and in full, every market order that `setFills` has delayed. */
  releaseFills(): void {
    this.#matcher.releaseDelayed();
    this.#exchange.pushes.flush();
  }

  /** Fills `size` contracts of a working order, at its limit price or else at the market. */
  fillOrder(orderId: number, size: number): void {
    const order = this.#exchange.order(orderId);
    const left = order.status === 'open' || order.status === 'pending' ? order.size - order.filledSize : 0;
    if (!(Number.isInteger(size) && size > 0 && size <= left)) {
      throw new RangeError(`Order ${orderId} has ${left} left to fill, so it cannot fill ${size}.`);
    }
    this.#matcher.fill(
      order,
      order.limitPrice ?? this.#exchange.market(order.contractId).touch(order.side),
      size,
    );
    this.#exchange.pushes.flush();
  }

  /** Ends a resting order with the status "expired". */
  expireOrder(orderId: number): void {
    const order = this.#exchange.order(orderId);
    if (order.status !== 'open')
      throw new RangeError(`Order ${orderId} is ${order.status}, so it cannot expire.`);
    this.#matcher.end(order, 'expired');
    this.#exchange.pushes.flush();
  }

  /** Opens another account, and announces it on the user hub. */
  addAccount(options: AccountOptions): void {
    this.#exchange.announceAccount(this.#exchange.addAccount(options));
    this.#exchange.pushes.flush();
  }

  /** Takes a flat account off the login without a word, as a reset may. Calls about it then fail. */
  removeAccount(accountId: number): void {
    if (!this.isFlat(accountId))
      throw new RangeError(`Account ${accountId} is not flat, so it cannot be removed.`);
    this.#exchange.accounts.delete(accountId);
  }

  /** Changes an account, as in `{ canTrade: false }` or `{ follower: true }`, and announces it. */
  updateAccount(accountId: number, changes: Omit<AccountOptions, 'id' | 'name'>): void {
    const account = this.#exchange.account(accountId);
    account.balance = changes.balance ?? account.balance;
    for (const flag of ['canTrade', 'isVisible', 'follower', 'autoBrackets'] as const) {
      account[flag] = changes[flag] ?? account[flag];
    }
    this.#exchange.announceAccount(account);
    this.#exchange.pushes.flush();
  }

  /** Books a past fill with no hub event. It moves the balance and the position, and REST shows it. */
  seedTrade(trade: PastTrade): VenueTrade[] {
    const rows = bookPastTrade(this.#exchange, trade).map((row) => ({ ...row }));
    this.#exchange.pushes.flush();
    return rows;
  }

  /** Marks a trade void, undoes its effect on the balance and sends it again. Positions stay as they are. */
  voidTrade(tradeId: number): void {
    const trade = this.#exchange.trade(tradeId);
    const account = this.#exchange.account(trade.accountId);
    account.void(trade);
    this.#exchange.announceTrade(trade, ACTION.updated);
    this.#exchange.announceAccount(account);
    this.#exchange.pushes.flush();
  }

  /** Whether the token was issued here, less than 24 hours ago, and has not been ended. */
  acceptsToken(token: string): boolean {
    return this.#backend.sessions.accepts(token);
  }

  /** Ends every token issued so far. Sockets that are open stay open. */
  expireTokens(): void {
    this.#backend.sessions.expireAll();
  }

  /** Spoils every token issued so far for new sockets, or with null mends them. */
  staleTokens(sockets: StaleSocket | null): void {
    this.#backend.sessions.makeStale(sockets);
  }

  stalenessOf(token: string): StaleSocket | undefined {
    return this.#backend.sessions.stalenessOf(token);
  }

  /** From now on only this key logs in. Tokens live on, and `apiKey` stays the first key. */
  changeApiKey(apiKey: string): void {
    this.#backend.sessions.apiKey = apiKey;
  }

  /** Refuses logins with this error code, until called with null. */
  refuseLogins(errorCode: LoginRefusal | null): void {
    this.#backend.sessions.refusal = errorCode;
  }

  accountIds(): number[] {
    return [...this.#exchange.accounts.keys()];
  }

  contractIds(): string[] {
    return [...this.#exchange.contracts.keys()];
  }

  prices(contractId: string): { bid: number; ask: number; last: number } {
    const { bid, ask, last } = this.#exchange.market(contractId);
    return { bid, ask, last };
  }

  /** The full quote and the full book, as a new subscriber receives them. */
  snapshot(contractId: string): { quote: MarketHubEvent; depth: MarketHubEvent } {
    const market = this.#exchange.market(contractId);
    return { quote: market.quoteSnapshot(this.#exchange.clock.now()), depth: market.depthSnapshot() };
  }

  positions(accountId: number): VenuePosition[] {
    return [...this.#exchange.account(accountId).holdings.values()].map(({ position }) => ({ ...position }));
  }

  /** Negative when short, and 0 when flat. */
  positionSize(accountId: number, contractId: string): number {
    return this.#exchange.account(accountId).positionSize(contractId);
  }

  /** Orders that may still fill: open, pending, and bracket legs that wait for their parent. */
  workingOrders(accountId: number): VenueOrder[] {
    return [...this.#exchange.account(accountId).workingOrders].map((order) => ({ ...order }));
  }

  /** Every order, oldest first. `origin` tells who sent it. */
  orders(accountId: number): VenueOrder[] {
    return [...this.#exchange.account(accountId).orders.values()].map((order) => ({ ...order }));
  }

  order(orderId: number): VenueOrder {
    return { ...this.#exchange.order(orderId) };
  }

  /** Every trade, in the order booked. */
  trades(accountId: number): VenueTrade[] {
    return this.#exchange.account(accountId).trades.map((trade) => ({ ...trade }));
  }

  /** What the lists would answer now. It differs from the truth only after `setListLag`. */
  lists(accountId: number): Lists {
    const { listLag, clock } = this.#exchange;
    const account = this.#exchange.account(accountId);
    return {
      positions: listedPositions(account, listLag, clock.now()),
      openOrders: listedOrders(account, listLag, clock.now()),
      trades: listedTrades(account, listLag, clock.now()),
    };
  }

  balance(accountId: number): number {
    return this.#exchange.account(accountId).balance;
  }

  /** Dollars after fees and commissions, over the trades at or after `since` that are not void. */
  realizedPnl(accountId: number, since = Number.NEGATIVE_INFINITY): number {
    return this.#exchange.account(accountId).realizedPnl(since);
  }

  /** Whether the account has no position and no working order. */
  isFlat(accountId: number): boolean {
    const { holdings, workingOrders } = this.#exchange.account(accountId);
    return holdings.size === 0 && workingOrders.size === 0;
  }
}
