import { fail } from 'node:assert';
import { setTimeout as sleep } from 'node:timers/promises';
import {
  type Broker,
  type BrokerError,
  type BrokerEvent,
  type BrokerResult,
  type Instrument,
  type Order,
  type OrderRequest,
  type PositionRow,
  type Side,
  type Trade,
  ticksToPrice,
} from '@riskrail/core';

/** A broker under test, and the hand that moves its market. */
export interface BrokerRig {
  readonly broker: Broker;
  /** Flat, with no orders and no trades. */
  readonly accountId: number;
  readonly contractId: string;
  /** The ticker that `instrument` must give, such as `ES`. */
  readonly symbol: string;
  /** A price on a tick at which the contract can trade. The cases stay within 100 ticks of it. */
  readonly price: number;
  /** Makes the contract trade at this price. */
  setPrice(price: number): unknown;
  tearDown?(): unknown;
}

/** Rejects when the broker misbehaves. */
export type Check = (trial: Trial) => Promise<void>;

const FIRST_PAUSE_MS = 2;
const LONGEST_PAUSE_MS = 500;

export async function answerOf<Value>(call: BrokerResult<Value>, name: string): Promise<Value> {
  const result = await call;
  return result.isOk()
    ? result.value
    : fail(`${name} failed with ${result.error.code}: ${result.error.message}`);
}

export async function errorOf(call: BrokerResult<unknown>, name: string): Promise<BrokerError> {
  const result = await call;
  if (result.isOk()) fail(`${name} succeeded, and should have failed.`);
  const { code, message, retrySafe } = result.error;
  if (!code || !message || typeof retrySafe !== 'boolean')
    fail(`The error of ${name} needs a code, a message and retrySafe.`);
  return result.error;
}

/** One case's connected broker, and what it has streamed. */
export class Trial {
  readonly events: BrokerEvent[] = [];
  readonly broker: Broker;
  readonly accountId: number;
  readonly contractId: string;
  readonly rig: BrokerRig;
  instrument: Instrument = { contractId: '', symbol: '', tickSize: 0, tickValue: 0 };
  readonly #patienceMs: number;

  private constructor(rig: BrokerRig, patienceMs: number) {
    this.rig = rig;
    this.broker = rig.broker;
    this.accountId = rig.accountId;
    this.contractId = rig.contractId;
    this.#patienceMs = patienceMs;
  }

  static async begin(rig: BrokerRig, patienceMs: number): Promise<Trial> {
    const trial = new Trial(rig, patienceMs);
    await rig.setPrice(rig.price);
    await trial.connect();
    trial.instrument = await answerOf(rig.broker.instrument(rig.contractId), 'instrument');
    return trial;
  }

  /** In the manager's order: it connects, names the accounts, and waits for the stream. */
  async connect(): Promise<void> {
    this.events.length = 0;
    await answerOf(
      this.broker.connect((event) => this.events.push(event)),
      'connect',
    );
    this.broker.watchAccounts([this.accountId]);
    await answerOf(this.broker.accounts('verify'), 'accounts');
    await this.until(
      'a stream event that says that the user stream is up',
      () => this.streamed('stream').findLast(({ stream }) => stream === 'user')?.state === 'up',
    );
  }

  streamed<Type extends BrokerEvent['type']>(type: Type): Extract<BrokerEvent, { type: Type }>[] {
    return this.events.filter((event): event is Extract<BrokerEvent, { type: Type }> => event.type === type);
  }

  /** Streams and lists may lag, so whatever is expected is looked for until the patience runs out. */
  async until<Found>(
    what: string,
    look: () => Found | Promise<Found>,
  ): Promise<Exclude<Found, false | null | undefined>> {
    const deadline = performance.now() + this.#patienceMs;
    for (let pauseMs = FIRST_PAUSE_MS; ; pauseMs = Math.min(2 * pauseMs, LONGEST_PAUSE_MS)) {
      const isLastLook = performance.now() >= deadline;
      const found = await look();
      if (found) return found as Exclude<Found, false | null | undefined>;
      if (isLastLook) fail(`Waited ${this.#patienceMs} ms for ${what}.`);
      await sleep(pauseMs);
    }
  }

  priceAt(ticks: number): number {
    const { tickSize } = this.instrument;
    return ticksToPrice(Math.round(this.rig.price / tickSize) + ticks, tickSize);
  }

  place(side: Side, size: number, terms: Partial<OrderRequest> = {}): Promise<number> {
    const { accountId, contractId } = this;
    const order = { accountId, contractId, side, size, type: 'market', ...terms } as const;
    return answerOf(this.broker.placeOrder(order, 'normal'), 'placeOrder');
  }

  /** Resolves to the streamed row, once the stream and a read both show this signed size. */
  async holding(size: number): Promise<PositionRow> {
    const row = await this.until(`a streamed position of size ${size}`, () => {
      const latest = this.streamed('position').at(-1)?.position;
      return latest?.size === size && latest;
    });
    await this.until(`positions to list ${size === 0 ? 'nothing' : `size ${size}`}`, async () => {
      const rows = await this.positions();
      return size === 0 ? rows.length === 0 : rows.length === 1 && rows[0]?.size === size;
    });
    return row;
  }

  streamedOrder(id: number, terms: Partial<Order>): Promise<Order> {
    return this.until(`a streamed order ${id} with ${JSON.stringify(terms)}`, () =>
      this.streamed('order')
        .map(({ order }) => order)
        .find((order) => order.id === id && hasTerms(order, terms)),
    );
  }

  listedOrder(id: number, terms: Partial<Order>): Promise<Order> {
    return this.until(`openOrders to list order ${id} with ${JSON.stringify(terms)}`, async () =>
      (await this.openOrders()).find((order) => order.id === id && hasTerms(order, terms)),
    );
  }

  /** Resolves to the listed trades, oldest first, once they add up to this many contracts. */
  traded(contracts: number): Promise<Trade[]> {
    return this.until(`trades to list ${contracts} contracts`, async () => {
      const { rows } = await answerOf(this.broker.trades(this.accountId, 0, 'normal'), 'trades');
      return sum(rows.map(({ size }) => size)) === contracts && rows.toSorted((a, b) => a.id - b.id);
    });
  }

  async positions(): Promise<readonly PositionRow[]> {
    return (await answerOf(this.broker.positions(this.accountId, 'normal'), 'positions')).rows;
  }

  async openOrders(): Promise<readonly Order[]> {
    return (await answerOf(this.broker.openOrders(this.accountId, 'normal'), 'openOrders')).rows;
  }

  async balance(): Promise<number> {
    const { rows } = await answerOf(this.broker.accounts('normal'), 'accounts');
    return rows.find(({ id }) => id === this.accountId)?.balance ?? fail('accounts gives no balance.');
  }
}

function hasTerms(order: Order, terms: Partial<Order>): boolean {
  return Object.entries(terms).every(([key, value]) => order[key as keyof Order] === value);
}

export function sum(values: readonly number[]): number {
  return values.reduce((total, value) => total + value, 0);
}
