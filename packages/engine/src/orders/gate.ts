import {
  type BrokerError,
  findOrder,
  isIdentified,
  type OrderRequest,
  type Peer,
  type SentEntry,
} from '@riskrail/core';
import { err, type Result } from 'neverthrow';
import type {
  ChangeRequest,
  OrderFailure,
  OrderRefusal,
  PlacedOrder,
  RequestFailure,
  SizeQuestion,
} from '../api/risk-manager.js';
import type { Guard } from '../guard/guard.js';
import { unidentifiedIn } from '../guard/instruments.js';
import type { Reservation } from '../guard/reservations.js';
import { modifyOrder } from './change-order.js';
import { checkChange, checkOrder, type Passage, requestOf, resultOf, type Situation } from './check-order.js';
import { briefly, type Counter, readForBot } from './counter.js';
import type { LastPrices } from './last-prices.js';
import { type Pending, pendingOrders } from './pending.js';
import { placeOrder } from './place-order.js';
import { failure, MAX_SIZE, refusal } from './requests.js';
import { entriesBehind } from './unbacked-exits.js';

/** More than the rate budget lets through in five minutes, which is as far back as `order_limits` may look. */
const MAX_SENT_ENTRIES = 1_000;

/** The failures of an order that never reached the gateway. */
const UNSENT: readonly string[] = ['rate_limited', 'network', 'aborted', 'invalid_request', 'no_price'];
const UNBACKED = 'It was the exit of an entry that has failed, so it would open a position';
const UNREAD =
  'The order is not known and the account cannot be read, so no change can be judged. Try again shortly';

function notWorking(orderId: number): BrokerError {
  return {
    code: 'order_not_found',
    message: `Order ${orderId} is not working on this account. It may have filled or been cancelled.`,
    retrySafe: true,
  };
}

/** What an account's gate needs of the run. */
export interface GateParts extends Counter {
  readonly prices: LastPrices;
  /** Why the account's state cannot be relied on, if it cannot. */
  doubt(): string | null;
  peers(): readonly Peer[];
}

/** Called with what is turned down. */
type OnRefused = (order: OrderRequest | null, refused: OrderRefusal) => void;

/** One account's gate. Nothing yields between an order's last check and the reserving of its room. */
export class Gate {
  readonly counter: GateParts;
  readonly #guard: Guard;
  readonly #sent: SentEntry[] = [];

  constructor(parts: GateParts) {
    this.counter = parts;
    this.#guard = parts.guard;
  }

  check(order: OrderRequest): Passage {
    return checkOrder(this.#situation(order.contractId), order);
  }

  maxSize(question: SizeQuestion): number {
    const situation = this.#situation(question.contractId);
    const passes = (size: number, on: Situation): boolean => checkOrder(on, { ...question, size }).isOk();
    // A rule against duplicates refuses single sizes, which would mislead a search by halves.
    const sent = situation.sent.map(({ at, order }) => ({ at, order: { ...order, size: 0 } }));
    const unrepeated = { ...situation, sent };
    let [passing, failing] = [0, MAX_SIZE + 1];
    while (failing - passing > 1) {
      // Most answers are small, so the search doubles before it halves.
      const size = Math.min(passing * 2 + 1, Math.floor((passing + failing) / 2));
      if (passes(size, unrepeated)) passing = size;
      else failing = size;
    }
    while (passing > 0 && !passes(passing, situation)) passing--;
    return passing;
  }

  async place(
    order: OrderRequest,
    lookUp: boolean,
    onRefused: OnRefused,
  ): Promise<Result<PlacedOrder, OrderRefusal | OrderFailure>> {
    let passed = this.check(order);
    const naming = passed.unwrapOr('entry') === 'entry' && this.#identified(order.contractId);
    if (naming) {
      await naming;
      passed = this.check(order);
    }
    const wait =
      passed.isOk() && (passed.value === 'exit' ? this.#entriesAnswered(order) : this.#priced(order));
    if (wait) {
      const wasExit = passed.isOk() && passed.value === 'exit';
      await wait;
      passed = this.check(order);
      if (wasExit && passed.unwrapOr('entry') === 'entry') passed = refusal('no_position', null, UNBACKED);
    }
    if (passed.isErr()) {
      onRefused(order, passed.error);
      return err(passed.error);
    }
    if (passed.value === 'exit') return placeOrder(this.counter, order, 'exit', lookUp);

    const entry = { at: this.counter.context.clock.now(), order };
    if (this.#sent.push(entry) > MAX_SENT_ENTRIES) this.#sent.shift();
    const placed = await placeOrder(this.counter, order, 'entry', lookUp);
    const neverLeft = placed.isErr() && placed.error.retrySafe && UNSENT.includes(placed.error.code);
    if (neverLeft && this.#sent.includes(entry)) this.#sent.splice(this.#sent.indexOf(entry), 1);
    return placed;
  }

  async modify(
    request: ChangeRequest,
    onRefused: OnRefused,
  ): Promise<Result<void, OrderRefusal | RequestFailure>> {
    const { accountId: _accountId, orderId, ...change } = request;
    const isUnheardOf = !this.#pending(orderId) && !findOrder(this.#guard.state, orderId);
    // Orders from the platform's own screen can go missing on the stream.
    const isSure = !isUnheardOf || (await readForBot(this.counter, 'orders'));
    for (let isPriced = false; ; isPriced = true) {
      const known = this.#pending(orderId);
      if (!known && isSure) return err(failure(notWorking(orderId)));
      const situation = this.#situation(known?.order.contractId ?? '');
      const before = situation.pending.find(({ order }) => order.id === orderId);
      const after = before && resultOf(situation, before, change);
      const order = after ? requestOf(after) : null;
      const passed =
        before && after ? checkChange(situation, before, after) : refusal('state_unknown', null, UNREAD);
      if (passed.isErr()) {
        onRefused(order, passed.error);
        return err(passed.error);
      }
      const wait = !isPriced && order && passed.value === 'entry' && this.#priced(order);
      if (!wait) return modifyOrder(this.counter, orderId, change, passed.value);
      await wait;
    }
  }

  #pending(orderId: number): Pending | undefined {
    return pendingOrders(this.#guard.state, this.#guard.reservations).find(
      ({ order }) => order.id === orderId,
    );
  }

  #situation(contractId: string): Situation {
    const { context, prices, doubt, peers } = this.counter;
    if (contractId !== '') void this.#identified(contractId);
    const { state, rules, reservations } = this.#guard;
    return {
      state: this.#guard.needs('peers') ? { ...state, peers: peers() } : state,
      rules,
      pending: pendingOrders(state, reservations),
      now: context.clock.now(),
      doubt: doubt() ?? this.#doubtOfSymbols(contractId),
      lastPrice: prices.of(state, contractId),
      sent: this.#sent,
    };
  }

  /** Null when the contract's symbol is known, and there is nothing to wait for. */
  #identified(contractId: string): Promise<void> | null {
    if (isIdentified(this.#guard.state, contractId)) return null;
    return this.counter.context.instruments.teach(this.#guard, contractId);
  }

  #doubtOfSymbols(contractId: string): string | null {
    const { state } = this.#guard;
    // Peers' positions are compared by symbol too.
    const matters =
      this.#guard.needs('symbols') ||
      this.#guard.needs('peers') ||
      state.locks.some(({ symbol }) => symbol !== null);
    return matters ? unidentifiedIn(state, [{ contractId }, ...state.positions, ...state.orders]) : null;
  }

  /** Null when there is no price to wait for. */
  #priced({ contractId, limitPrice }: OrderRequest): Promise<void> | null {
    const { prices } = this.counter;
    const isWanted = limitPrice !== undefined && this.#guard.needs('last_price');
    return isWanted && prices.of(this.#guard.state, contractId) === null ? prices.fetch(contractId) : null;
  }

  /** A market exit cannot be called back, so it gives the entries that it leans on a moment to be answered. */
  #entriesAnswered(exit: OrderRequest): Promise<unknown> | null {
    const entries = exit.type === 'market' ? entriesBehind(this.#guard, exit) : [];
    const isAnswered = (entry: Reservation): boolean =>
      entry.answeredAt !== null || !this.#guard.reservations.all.has(entry);
    return entries.every(isAnswered) ? null : briefly(this.counter, () => entries.every(isAnswered));
  }
}
