import {
  type AccountEvent,
  type AccountState,
  type Action,
  fakeClock,
  type Goal,
  newAccountState,
  type Order,
  type Position,
  positionIn,
  type Quote,
  type RiskEvent,
  type RiskEventType,
  type Rule,
  refOf,
  restoreAccount,
  saveAccount,
  step,
} from '../src/index.js';
import { all, Book } from './book.js';

/** A Monday, 09:00 in Chicago. */
export const START = Date.parse('2026-11-02T15:00:00Z');
export const SECOND = 1_000;
export const MINUTE = 60_000;
export const HOUR = 3_600_000;

type Untimed<Event> = Event extends unknown ? Omit<Event, 'at'> : never;
export type Happening = Untimed<AccountEvent>;
type Verdict = Partial<Action> | null | false | undefined;

/** A rule whose verdict is a breach with no goals, unless it says otherwise. */
export function rule(
  name: string,
  judge: (state: AccountState, event: AccountEvent) => Verdict,
  more: Partial<Rule> = {},
): Rule {
  return {
    name,
    mode: 'enforce',
    options: {},
    description: name,
    onQuotes: true,
    needs: [],
    warnings: [],
    remember: null,
    usage: () => [],
    evaluate(event, state) {
      const verdict = judge(state, event);
      return verdict ? { rule: name, kind: 'breach', reason: `${name} broke`, goals: [], ...verdict } : null;
    },
    ...more,
  };
}

export const lockout = (until: number | null, more = {}): Goal => ({
  type: 'lock',
  kind: 'lockout',
  until,
  ...more,
});
export const cooldown = (until: number | null, more = {}): Goal => ({
  type: 'lock',
  kind: 'cooldown',
  until,
  ...more,
});

/** Locks until the trading day ends, once the day's realized loss is $500. */
export const lossLimit = rule('loss', ({ realizedPnl, day }) => {
  return realizedPnl <= -500 && { goals: [lockout(day.end)], measure: { value: realizedPnl, limit: -500 } };
});

export const atMost = (maxSize: number, more = {}) =>
  rule('size', ({ positions }) => {
    const over = positions.find((position) => Math.abs(position.size) > maxSize);
    return over && { goals: [{ type: 'size', position: refOf(over), maxSize }], ...more };
  });

export const observing = (each: Rule): Rule => ({ ...each, mode: 'observe' });

/** One account's state, the book that it follows, and all that `step` has announced. */
export class Account {
  readonly clock;
  readonly book;
  state: AccountState;
  events: RiskEvent[] = [];

  constructor(
    public rules: Rule[] = [],
    start: number | string = START,
  ) {
    this.clock = fakeClock(start);
    this.book = new Book(this.clock);
    this.state = newAccountState({ id: 101, now: this.now });
  }

  get now() {
    return this.clock.now();
  }

  send(...happenings: Happening[]) {
    for (const happening of happenings) {
      const { state, events } = step(this.state, { ...happening, at: this.now }, this.rules);
      this.state = state;
      this.events.push(...events);
    }
    return this;
  }

  wait(ms: number) {
    this.clock.jump(ms);
    return this.send({ type: 'clock.tick' });
  }

  /** A market order, a millisecond after whatever came before, with all its rows delivered. */
  trade(contractId: string, size: number, price = 21000) {
    this.clock.jump(1);
    return this.send(...this.book.trade(contractId, size, price));
  }

  /** Opens and closes 1 MNQ for this result. */
  roundTrip(dollars: number) {
    return this.trade('CON.F.US.MNQ.H27', 1, 21000).trade('CON.F.US.MNQ.H27', -1, 21000 + dollars / 2);
  }

  place(contractId: string, size: number, fields: Partial<Order> = {}) {
    const order = this.book.place(contractId, size, fields);
    this.send({ type: 'order.updated', order });
    return order;
  }

  quote(contractId: string, prices: number | Partial<Quote>) {
    const fields = typeof prices === 'number' ? { last: prices } : prices;
    const quote = { contractId, last: null, bid: null, ask: null, at: this.now, ...fields };
    return this.send({ type: 'quote.updated', quote });
  }

  /** The answer to a read that begins now. It can be sent later. */
  beginRead(kind: 'full' | 'thorough' = 'full') {
    const read = { at: this.now, revision: this.state.revision };
    const recent = kind === 'thorough' && { recentOrders: all([...this.book.orders.values()]) };
    return { type: 'account.read' as const, read, ...this.book.lists(), ...recent };
  }

  read(kind: 'full' | 'thorough' = 'full') {
    return this.send(this.beginRead(kind));
  }

  /** Imposes goals as a host does. */
  impose(goals: Goal | Goal[], by = 'host') {
    const action = { rule: by, kind: 'breach' as const, reason: `${by} asked`, goals: [goals].flat() };
    return this.send({ type: 'action.requested', action });
  }

  shrink(contractId: string, maxSize: number, by = 'host') {
    return this.impose({ type: 'size', position: this.ref(contractId), maxSize }, by);
  }

  unlock(name: string | null = null) {
    return this.send({ type: 'unlock.requested', rule: name, by: 'admin' });
  }

  /** Goes through JSON, as a storage adapter does. */
  restart() {
    const saved = JSON.parse(JSON.stringify(saveAccount(this.state)));
    this.state = restoreAccount(saved, this.state.ledger.recentTrades);
    return this;
  }

  position(contractId: string) {
    return positionIn(this.state, contractId);
  }

  ref(contractId: string) {
    return refOf(this.position(contractId) as Position);
  }

  told<Type extends RiskEventType>(type: Type) {
    return this.events.filter((event) => event.type === type) as RiskEvent<Type>[];
  }

  /** The types of the events since the last call. */
  news() {
    return this.events.splice(0).map((event) => event.type);
  }

  /** The ids of the orders that are to be cancelled. */
  cancels() {
    return this.state.tasks.flatMap((task) => (task.type === 'cancel' ? [task.orderId] : []));
  }
}

/** An account after its first read. */
export function loaded(rules: Rule[] = [], start: number | string = START) {
  return new Account(rules, start).read();
}
