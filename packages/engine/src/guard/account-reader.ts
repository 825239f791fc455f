import type { AccountEvent, AccountState, BrokerError, Priority, Spender } from '@riskrail/core';
import type { ReadKind } from '@riskrail/enforcement';
import { AccountLists, type Depth, type Fetched, type ListedAccount } from './account-lists.js';
import type { Context } from './context.js';

/** After this many failed reads in a row, positions and open orders are taken without the lists that fail. */
const FAILURES_BEFORE_MAKING_DO = 3;
/** One fill that a read finds first may only have outrun the stream. */
const MISSED_FILLS_OF_DEAF_STREAM = 2;
/** The trades are read after this many looks all the same, for a round trip that moved no balance. */
const LOOKS_PER_FULL_READ = 5;
/** The read that ends a gap may lack the gap's last trades, so they are read once more when the list has had this long. */
const LISTED_WITHIN_MS = 5_000;
export const CALLS_PER_READ = 3;
const CALLS_PER_LOOK = 2;

interface Account extends ListedAccount {
  readonly cancelledIds: readonly number[];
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

/** The first read asks for the recent orders itself. */
function showsNewSize({ loaded, positions }: AccountState, event: AccountEvent): boolean {
  if (!loaded || event.type !== 'account.read') return false;
  return event.positions.rows.some(
    (row) => !positions.some(({ id, size }) => id === row.id && size === row.size),
  );
}

/** Reads one account from the gateway, and feeds what it finds to the same `reduce` as the streams. */
export class AccountReader {
  readonly #context: Context;
  readonly #account: Account;
  readonly #lists: AccountLists;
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
  /** The latest fill was found by a read. */
  #wasFillRead = false;
  /** Looks since the last full read. */
  #looks = 0;
  #tradesDueAt = Number.POSITIVE_INFINITY;
  #confirmedOrdersAt = Number.NEGATIVE_INFINITY;
  lastTriedAt = 0;
  /** When the orders alone were last read, as they are before each move of a stop. */
  ordersReadAt = 0;
  /** The last poll read a balance that the known trades add up to. */
  isBalanceExplained = false;
  /** The read that follows enforcement has been put off. */
  isOwedLook = false;
  /** The last full read had a position that could not be read, so the account may hold more than is known. */
  missesPositions = false;
  /** Why the last full read failed. Null when it worked. */
  error: BrokerError | null = null;

  constructor(context: Context, account: Account) {
    this.#context = context;
    this.#account = account;
    this.#lists = new AccountLists(context, account);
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

  /** The stream may have missed the orders that came with the latest fill. */
  get mayLackOrders(): boolean {
    return this.#wasFillRead || this.#context.connections.streams.user !== 'up';
  }

  /** What a look would take now. */
  get callsPerLook(): number {
    return this.#depthOf('look') === 'look' ? CALLS_PER_LOOK : CALLS_PER_READ;
  }

  noteGap(): void {
    this.#missedAt = this.#started;
    this.#missedFills = 0;
    this.#account.noteStream(this.#context.clock.now());
  }

  noteStreamedFill(): void {
    this.#wasFillRead = false;
    this.#missedFills = 0;
  }

  stop(): void {
    this.#stopped = true;
  }

  /**
   * Checks enforcement that the stream's rows show as done. They cannot show an order that the stream lost, so when the
   * budget is short the orders alone are read, once a window, and the rest waits.
   */
  async confirm(): Promise<boolean> {
    const { broker, clock, setAside } = this.#context;
    if (!this.#trustsStream() || setAside.spare() >= CALLS_PER_READ) return this.read('look', 'verify');
    if (Math.abs(clock.now() - this.#confirmedOrdersAt) >= broker.budget().windowMs) {
      this.#confirmedOrdersAt = clock.now();
      if (await this.read('orders', 'verify')) return true;
    }
    this.isOwedLook = true;
    return false;
  }

  /** Resolves to whether the state now holds a read that began after this call. */
  async read(kind: ReadKind | 'look', priority: Priority, spender?: Spender): Promise<boolean> {
    const depth = this.#depthOf(kind);
    const number = ++this.#started;
    const { revision, day } = this.#account.state;
    const { cancelledIds } = this.#account;
    const start = {
      at: this.#context.clock.now(),
      revision,
      ...(cancelledIds.length > 0 && { cancelledIds }),
    };
    // A bot's read may be refused for its share, which must neither cost the account its turn nor count as a failure.
    const isOwn = spender === undefined;
    if (kind !== 'orders') this.#reading = number;
    if (kind !== 'orders' && isOwn) {
      this.lastTriedAt = start.at;
      this.#looks = depth === 'look' ? this.#looks + 1 : 0;
      this.isOwedLook = false;
    }
    const makesDo = (error: BrokerError): boolean => this.#makesDo(error);
    const result = await this.#lists.fetch(depth, { read: start, priority, spender, makesDo });
    if (this.#reading === number) this.#reading = 0;

    if (this.#stopped) return false;
    if (number < this.#applied) return kind === 'orders' || number < this.#appliedFull;
    if (kind !== 'orders' && (isOwn || result.isOk())) {
      this.error = result.isErr() ? result.error : result.value.flaw;
      this.#failures = this.error ? this.#failures + 1 : 0;
    }
    // With the clock put back a day, the trades that were asked for are the wrong ones.
    if (result.isErr() || this.#account.state.day.start < day.start) return false;
    this.#apply(number, result.value);
    return true;
  }

  #trustsStream(): boolean {
    const { state } = this.#account;
    const isUp = this.#context.connections.streams.user === 'up';
    return isUp && !this.isBehind && this.#missedFills === 0 && this.error === null && state.matched;
  }

  #depthOf(kind: ReadKind | 'look'): Depth {
    const { state } = this.#account;
    if (!state.loaded) {
      const wasBusy = state.positions.length + state.orders.length + state.ledger.closes.length > 0;
      return wasBusy ? 'thorough' : 'first';
    }
    if (kind === 'orders' || kind === 'thorough') return kind;
    if (hasPassingOrders(state)) return 'thorough';
    // A look that overtook a full read would stand in for it, without its trades.
    const isQuiet = this.#trustsStream() && this.isBalanceExplained && this.#reading === 0;
    const areTradesDue = this.#looks >= LOOKS_PER_FULL_READ || state.now >= this.#tradesDueAt;
    return kind === 'look' && isQuiet && !areTradesDue ? 'look' : 'full';
  }

  #apply(number: number, { event, lacksTrades }: Fetched): void {
    const { broker, connections, reporter } = this.#context;
    const { id, ledger } = this.#account.state;
    const wasStreaming = connections.streams.user === 'up' && !this.isBehind;
    this.#applied = number;
    if (event.type === 'orders.read') this.ordersReadAt = event.at;
    if (event.type === 'account.read') this.missesPositions = !event.positions.complete;
    if (event.type === 'account.read' && !lacksTrades) {
      if (this.isBehind) this.#tradesDueAt = event.read.at + LISTED_WITHIN_MS;
      else if (event.read.at >= this.#tradesDueAt && event.trades.complete)
        this.#tradesDueAt = Number.POSITIVE_INFINITY;
      this.#appliedFull = number;
    }
    this.#wasFillRead ||= showsNewSize(this.#account.state, event);
    this.#account.dispatch(event);

    if (!wasStreaming || this.#account.state.ledger.lastTradeId === ledger.lastTradeId) return;
    this.#missedFills++;
    if (this.isStreamDeaf && reporter.isDue(`deaf ${id}`)) broker.refreshAccount(id);
  }

  #makesDo(error: BrokerError): boolean {
    return this.#failures >= FAILURES_BEFORE_MAKING_DO && error.code !== 'rate_limited';
  }
}
