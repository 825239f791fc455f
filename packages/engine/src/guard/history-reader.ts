import {
  type AccountEvent,
  type AccountState,
  addMoney,
  type BrokerResult,
  netResultOf,
  type Order,
  type Priority,
  type Rows,
  type Rule,
  type Trade,
  tradesKeptSince,
} from '@riskrail/core';
import { TIMED_OUT, within } from '../time/deadline.js';
import type { Context } from './context.js';
import { HISTORY_MS, pastDaysOf } from './history.js';

/** A read that failed, or that settled nothing, is made again after twice the last wait, between these bounds. */
const FIRST_RETRY_MS = 5_000;
const LONGEST_RETRY_MS = 30_000;
/** Years of trades can be slow to come, and an account is not guarded until it has been read. */
const AHEAD_PATIENCE_MS = 1_000;

interface Account {
  readonly state: AccountState;
  readonly rules: readonly Rule[];
  dispatch(event: AccountEvent): void;
}

function lacksTrades(orders: readonly Order[], trades: readonly Trade[]): boolean {
  const traded = new Map<number, number>();
  for (const { orderId, size } of trades) traded.set(orderId, (traded.get(orderId) ?? 0) + size);
  return orders.some(
    ({ id, status, size, filledSize }) =>
      (traded.get(id) ?? 0) < (status === 'filled' ? filledSize || size : filledSize),
  );
}

function agreesOnToday(state: AccountState, trades: readonly Trade[]): boolean {
  const today = trades.filter(({ at, voided }) => !voided && at >= state.day.start && at < state.day.end);
  return today.reduce((sum, trade) => addMoney(sum, netResultOf(trade)), 0) === state.realizedPnl;
}

/** Reads one account's past days: once a trading day, and again whenever a rule wants them checked. */
export class HistoryReader {
  /** Settles when the latest read has, whether or not it worked. */
  settled: Promise<void> = Promise.resolve();
  readonly #context: Context;
  readonly #account: Account;
  #isReading = false;
  #triedAt = 0;
  #waitMs = 0;
  #hasReadAhead = false;
  /** The read that was begun ahead, until it is used, and the day that it was begun in. */
  #ahead: { readonly trades: BrokerResult<Rows<Trade>>; readonly dayStart: number } | null = null;

  constructor(context: Context, account: Account) {
    this.#context = context;
    this.#account = account;
  }

  /**
   * The history holds today's trades too, so one request can serve the account's first read as well. Null when there is
   * no such read to share. It resolves to null when the history does not come whole and soon.
   */
  readAhead(priority: Priority): Promise<Rows<Trade> | null> | null {
    const { broker, clock } = this.#context;
    const { id, loaded, pastDays, day } = this.#account.state;
    if (loaded || pastDays !== null || this.#hasReadAhead) return null;
    const trades = broker.trades(id, day.start - HISTORY_MS, priority);
    this.#hasReadAhead = true;
    this.#ahead = { trades, dayStart: day.start };
    return within(clock, AHEAD_PATIENCE_MS, trades).then((result) => {
      if (result === TIMED_OUT || result.isErr() || !result.value.complete) return null;
      const since = tradesKeptSince(day);
      return { rows: result.value.rows.filter(({ at }) => at >= since), complete: true };
    });
  }

  readIfDue(): void {
    const { state, rules } = this.#account;
    const now = this.#context.clock.now();
    if (!state.loaded || this.#isReading || Math.abs(now - this.#triedAt) < this.#waitMs) return;
    const isFirst = state.pastDays === null;
    if (!isFirst && !rules.some((rule) => rule.wantsHistoryChecked?.(state))) return;

    this.#isReading = true;
    this.settled = this.#read(!isFirst)
      .catch((thrown) => this.#context.reporter.fault('the reading of past days', thrown, state.id))
      .then((isDone) => {
        this.#isReading = false;
        this.#triedAt = now;
        this.#waitMs = isDone ? 0 : Math.min(Math.max(FIRST_RETRY_MS, 2 * this.#waitMs), LONGEST_RETRY_MS);
      });
  }

  async #read(isCheck: boolean): Promise<boolean> {
    const { broker, clock } = this.#context;
    const { id, day } = this.#account.state;
    // The orders come first, so that the trade of each one that has filled is due in the list below.
    const orders = isCheck ? await broker.recentOrders(id, tradesKeptSince(day), 'normal') : null;
    if (orders?.isErr()) return false;
    const ahead = this.#ahead?.dayStart === day.start ? this.#ahead.trades : null;
    this.#ahead = null;
    const early = ahead && (await ahead);
    const trades = early?.isOk() ? early : await broker.trades(id, day.start - HISTORY_MS, 'normal');
    if (trades.isErr() || !trades.value.complete) return false;
    const { state } = this.#account;
    if (state.day.start !== day.start) return true;

    const { rows } = trades.value;
    const checked =
      orders?.isOk() &&
      orders.value.complete &&
      !lacksTrades([...orders.value.rows, ...state.ledger.endedOrders, ...state.orders], rows) &&
      agreesOnToday(state, rows);
    const days = pastDaysOf(rows, state);
    this.#account.dispatch({ type: 'history.read', at: clock.now(), days, ...(checked && { checked }) });
    return !isCheck || !this.#account.rules.some((rule) => rule.wantsHistoryChecked?.(this.#account.state));
  }
}
