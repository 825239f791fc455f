import {
  type AccountEvent,
  type AccountState,
  type Action,
  addMoney,
  cutsOwedTo,
  defaultSchedule,
  isStop,
  judgeProposal,
  newAccountState,
  type Order,
  type Peer,
  passedExitSince,
  plannedSize,
  READ_PATIENCE_MS,
  type RiskEvent,
  type RiskEventType,
  type Rule,
  refOf,
  restoreAccount,
  type Schedule,
  type Side,
  saveAccount,
  signOf,
  step,
  symbolIn,
} from '@riskrail/core';
import { duration } from '../options/times.js';
import { contractIdOf, type OrderTerms, TEST_ACCOUNT_ID, TEST_START, testEvent, timeOf } from './records.js';
import { type FillDetails, ScriptedAccount } from './scripted-account.js';

const TICK_MS = 1_000;

export interface TimelineOptions {
  /** An ISO time with an offset, or epoch milliseconds. Default: Monday 2026-11-02, 09:00 in Chicago. */
  readonly start?: string | number;
  /** Default: 50,000. */
  readonly balance?: number;
  /** The account's name. Its id is 101. */
  readonly name?: string;
  /** Default: 17:00 in America/Chicago. */
  readonly tradingDay?: Partial<Schedule>;
}

/** A working order. `price` is its stop price or its limit price, by its type. */
export interface OrderDetails extends Partial<Pick<Order, 'type' | 'side' | 'size' | 'status'>> {
  readonly price?: number;
}

/**
 * One account on a fake clock, judged by the same step as a live one. Every method is synchronous, and those that
 * change something return the timeline. A rule that throws fails the call.
 */
export class Timeline {
  readonly #account: ScriptedAccount;
  readonly #events: RiskEvent[] = [];
  #rules: readonly Rule[];
  #state: AccountState;
  #now: number;
  #canTrade: boolean | null = true;
  #peers: readonly Peer[] = [];
  #isRunning = false;

  constructor(rules: Rule | readonly Rule[], options: TimelineOptions = {}) {
    this.#rules = [rules].flat();
    this.#now = timeOf(options.start ?? TEST_START);
    this.#account = new ScriptedAccount(options.balance ?? 50_000);
    const schedule = { ...defaultSchedule, ...options.tradingDay };
    this.#state = newAccountState({
      id: TEST_ACCOUNT_ID,
      name: options.name ?? 'TEST',
      now: this.#now,
      schedule,
    });
    this.start();
  }

  get state(): AccountState {
    return this.#state;
  }

  /** What listeners have been told so far: everything, or the events of one type. */
  events<Type extends RiskEventType = RiskEventType>(type?: Type): RiskEvent<Type>[] {
    const found: unknown[] = this.#events.filter((event) => type === undefined || event.type === type);
    return found as RiskEvent<Type>[];
  }

  /** How many contracts of a symbol the rules want closed. */
  closing(symbol: string): number {
    const position = this.#state.positions.find(({ contractId }) => contractId === contractIdOf(symbol));
    return position ? Math.abs(position.size) - plannedSize(this.#state, position) : 0;
  }

  /** The breach that an order would cause, or null. It changes nothing, and asks the rules only, not the locks. */
  check(side: Side, symbol: string, size = 1, terms: OrderTerms = {}): Action | null {
    const { order } = testEvent.proposed(symbol, { ...terms, side, size }, this.#now);
    const { contractId } = order;
    const others = this.#state.positions.filter((position) => position.contractId !== contractId);
    const own = { contractId, size: this.#account.sizeOf(contractId) + signOf(side) * size };
    const exposures = own.size === 0 ? others : [...others, own];
    return judgeProposal(this.#state, { order, at: this.#now, exposures, entries: [order] }, this.#rules);
  }

  /** Passes any event through the rules. Reads, which the other methods cause, know nothing of it. */
  send(event: AccountEvent): this {
    this.#now = Math.max(this.#now, event.at);
    this.#step(event);
    // A rule that acts only on fresh data gets its read at once.
    if (Object.keys(this.#state.ledger.confirming).length > 0) this.#read();
    if (event.type !== 'history.read' && this.#wantsHistoryChecked()) this.#load(true);
    // No order fills here by itself, so a position whose exit the price has passed is still held.
    if (passedExitSince(this.#state.positions) !== null) this.#read(this.#now + READ_PATIENCE_MS);
    return this;
  }

  buy(symbol: string, size = 1, details: FillDetails = {}): this {
    return this.#fill('buy', symbol, size, details);
  }

  sell(symbol: string, size = 1, details: FillDetails = {}): this {
    return this.#fill('sell', symbol, size, details);
  }

  /** Buys one contract and sells it for this result. `fees` are those of both fills. */
  roundTrip(symbol: string, pnl: number, fees = 0): this {
    return this.buy(symbol).sell(symbol, 1, { pnl, fees });
  }

  /** A position has no mark, and so no open P&L, until its first quote. */
  quote(symbol: string, price: number): this {
    this.#account.prices.set(contractIdOf(symbol), price);
    return this.send(testEvent.quote(symbol, price, this.#now));
  }

  /** Places an order that stays working. Default: a limit order to buy 1. */
  place(symbol: string, { price = 1, type = 'limit', ...fields }: OrderDetails = {}): this {
    const prices = isStop({ type }) ? { stopPrice: price } : { limitPrice: price };
    return this.send(this.#account.place(contractIdOf(symbol), { type, ...prices, ...fields }, this.#now));
  }

  /** Money leaves the balance with no trade, as in a payout. A negative amount is put in. */
  payOut(dollars: number): this {
    this.#account.balance = addMoney(this.#account.balance, -dollars);
    return this.#load();
  }

  /** Cancels every order in the contract. */
  cancel(symbol: string): this {
    return this.#cancel((order) => order.contractId === contractIdOf(symbol));
  }

  /** The broker restricts or restores the account. Null is a row that does not say. */
  setCanTrade(canTrade: boolean | null): this {
    this.#canTrade = canTrade;
    return this.send(testEvent.account({ canTrade }, this.#now));
  }

  /** Another guarded account now holds this signed size, and nothing else. */
  setPeer(name: string, symbol: string, size: number): this {
    const contractId = contractIdOf(symbol);
    const id = this.#peers.find((peer) => peer.name === name)?.id ?? TEST_ACCOUNT_ID + this.#peers.length + 1;
    const positions =
      size === 0
        ? []
        : [{ contractId, symbol: symbolIn(this.#state, contractId), size, heldSince: this.#now }];
    this.#peers = [
      ...this.#peers.filter((peer) => peer.id !== id),
      { id, name, positions, readAt: this.#now },
    ];
    return this.send({ type: 'peers.updated', at: this.#now, peers: this.#peers });
  }

  setRules(rules: Rule | readonly Rule[]): this {
    this.#rules = [rules].flat();
    return this.send({ type: 'rules.changed', at: this.#now });
  }

  /** An admin lifts one rule's locks, or all. */
  unlock(rule?: string): this {
    return this.send({ type: 'unlock.requested', at: this.#now, rule: rule ?? null, by: 'admin' });
  }

  /** Lets time pass, such as `90s`, with the clock's tick each second. */
  wait(time: string): this {
    const end = this.#now + duration.parse(time);
    while (this.#now < end) this.send(testEvent.tick(Math.min(end, this.#now + TICK_MS)));
    return this;
  }

  /** Jumps to a later time with no ticks between, then reads the account afresh. */
  skipTo(time: string | number): this {
    if (timeOf(time) < this.#now) throw new RangeError(`${time} is in the timeline's past`);
    return this.send(testEvent.tick(timeOf(time))).#load();
  }

  /** Fills the closes and makes the cuts and cancels that the rules want, at the latest prices. Stops are not placed. */
  enforce(): this {
    const closes = this.#state.positions.map((position) => ({
      position,
      size: this.closing(position.contractId),
    }));
    for (const { position, size } of closes.filter((close) => close.size > 0)) {
      const closeId = this.#state.revision;
      this.send({ type: 'close.sent', at: this.#now, closeId, position: refOf(position), size });
      this.send({ type: 'close.answered', at: this.#now, closeId, outcome: 'accepted' });
      this.#fill(position.size > 0 ? 'sell' : 'buy', position.contractId, size, {});
    }
    for (const { order, size } of this.#state.positions.flatMap((held) => cutsOwedTo(this.#state, held))) {
      const account = this.#account;
      this.send(
        size === 0
          ? account.cancel(order, this.#now)
          : account.place(order.contractId, { ...order, size }, this.#now),
      );
    }
    this.#cancel(({ id }) => this.#state.tasks.some((task) => task.type === 'cancel' && task.orderId === id));
    return this.#read();
  }

  /** Stops Riskrail. The trader can go on trading, unseen until `start`. */
  stop(): this {
    this.#isRunning = false;
    return this;
  }

  /** Starts Riskrail again from what it had stored, or with `{ dataLost: true }` from nothing. */
  start({ dataLost = false }: { readonly dataLost?: boolean } = {}): this {
    const { id, name, schedule, ledger } = this.#state;
    this.#state = dataLost
      ? newAccountState({ id, name, schedule, now: this.#now })
      : restoreAccount(JSON.parse(JSON.stringify(saveAccount(this.#state))), ledger.recentTrades);
    this.#isRunning = true;
    return this.#load();
  }

  #fill(side: Side, symbol: string, size: number, details: FillDetails): this {
    const rows = this.#account.fill({
      ...details,
      contractId: contractIdOf(symbol),
      side,
      size,
      at: this.#now,
    });
    for (const row of rows) this.send(row);
    return this;
  }

  #cancel(isWanted: (order: Order) => boolean): this {
    const orders = [...this.#account.orders.values()].filter(isWanted);
    for (const order of orders) this.send(this.#account.cancel(order, this.#now));
    return this;
  }

  #step(event: AccountEvent): void {
    if (!this.#isRunning) return;
    const { state, events } = step(this.#state, event, this.#rules);
    this.#state = state;
    this.#events.push(...events);
    for (const each of events) {
      const isFailure =
        each.type === 'system.error' && each.message.startsWith(`The rule ${each.rule} failed`);
      if (isFailure) throw new Error(each.message);
    }
  }

  #readAccountRow(): void {
    const row = testEvent.account({ balance: this.#account.balance, canTrade: this.#canTrade }, this.#now);
    this.#step({ ...row, read: { at: this.#now, revision: this.#state.revision } });
  }

  #read(sentAt = this.#now): this {
    const { positions, orders, trades } = this.#account;
    const at = this.#now;
    if (this.#peers.length > 0) {
      this.#step({ type: 'peers.updated', at, peers: this.#peers.map((peer) => ({ ...peer, readAt: at })) });
    }
    this.#step({
      type: 'account.read',
      at,
      read: { at: sentAt, revision: this.#state.revision },
      positions: { rows: [...positions.values()], complete: true },
      openOrders: { rows: [...orders.values()].filter((order) => order.status === 'open'), complete: true },
      trades: { rows: [...trades], complete: true },
    });
    return this;
  }

  #wantsHistoryChecked(): boolean {
    return this.#isRunning && this.#rules.some((rule) => rule.wantsHistoryChecked?.(this.#state));
  }

  /** The day's starting balance is known once two reads of the balance agree around a full read. */
  #load(checked = false): this {
    this.#readAccountRow();
    this.#read();
    this.#readAccountRow();
    const days = this.#account.dayResults(this.#state.schedule, this.#state.day.start);
    return this.send({ type: 'history.read', at: this.#now, days, checked });
  }
}

/**
 * Starts a flat account under these rules.
 *
 * @example
 * const account = timeline(dailyRealizedLoss({ limit: 500 })).roundTrip('MNQ', -520);
 * account.state.locks; // one lockout
 */
export function timeline(rules: Rule | readonly Rule[], options?: TimelineOptions): Timeline {
  return new Timeline(rules, options);
}
