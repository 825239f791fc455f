import {
  type Broker,
  type BrokerError,
  type Order,
  type OrderChange,
  type OrderRequest,
  signOf,
  silentLogger,
  symbolOf,
} from '@riskrail/core';
import { err, ok } from 'neverthrow';
import { Account, type Happening, SECOND } from '../../core/test/account.js';
import { all, type Row } from '../../core/test/book.js';
import { Enforcer, type ReadKind } from '../src/index.js';

/** How long the gateway takes over each call. */
export const LATENCY_MS = 10;

/** What the gateway does with one request. By default it carries it out, streams the rows and says so. */
export interface Conduct {
  error?: BrokerError;
  /** Default: true, unless there is an error. */
  acts?: boolean;
  /** Rearranges the rows on their way. */
  stream?: (rows: Row[]) => Row[];
  replyAfterMs?: number;
}

const refusal = (code: string) => ({ code, message: `Refused: ${code}`, retrySafe: true });

export const refused = (code: string): Conduct => ({ error: refusal(code) });
export const TIMED_OUT: Conduct = { error: { code: 'timeout', message: 'No reply.', retrySafe: false } };
export const IGNORED: Conduct = { acts: false };
export const UNSTREAMED: Conduct = { stream: () => [] };

/** An account with a real enforcer, in front of a scripted gateway. */
export class Guarded extends Account {
  readonly requests: { text: string; at: number }[] = [];
  readonly reads: { kind: ReadKind; at: number }[] = [];
  /** For each close: how long ago its rule asked, and whether it was a first try. */
  readonly closings: [number, boolean][] = [];
  readonly enforcer;
  conduct: (request: string) => Conduct = () => ({});
  onFault = (thrown: unknown): void => {
    throw thrown;
  };
  readsWork = true;
  requestsLeft = 200;

  constructor(...settings: ConstructorParameters<typeof Account>) {
    super(...settings);
    this.enforcer = new Enforcer({
      broker: this.#broker() as Broker,
      clock: this.clock,
      logger: silentLogger,
      state: () => this.state,
      dispatch: (event) => this.send(event),
      read: (kind) => this.#read(kind),
      emit: (event) => this.events.push(event),
      fault: (thrown) => this.onFault(thrown),
      closing: (since, isFirstTry) => this.closings.push([this.now - since, isFirstTry]),
    });
    this.read();
    this.#tick();
  }

  override send(...happenings: Happening[]) {
    for (const happening of happenings) {
      super.send(happening);
      this.enforcer.run();
    }
    return this;
  }

  /** The next requests meet these, and later ones are carried out. */
  script(...conducts: Conduct[]) {
    this.conduct = () => conducts.shift() ?? {};
    return this;
  }

  async pass(ms: number) {
    await this.clock.advance(ms);
    return this.sent();
  }

  sent() {
    return this.requests.map((request) => request.text);
  }

  /** The time from each request to the next. */
  gaps() {
    return this.requests.slice(1).map((request, index) => request.at - this.requests[index].at);
  }

  working() {
    return this.book.lists().openOrders.rows.map(nameOf);
  }

  #tick() {
    this.clock.after(SECOND, () => this.send({ type: 'clock.tick' }).#tick());
  }

  #sleep(ms: number) {
    return new Promise<void>((resolve) => this.clock.after(ms, resolve));
  }

  async #read(kind: ReadKind) {
    this.reads.push({ kind, at: this.now });
    const begun = this.beginRead(kind === 'thorough' ? kind : 'full');
    const found = { ...begun, read: { ...begun.read, cancelledIds: this.enforcer.cancelledIds } };
    await this.#sleep(LATENCY_MS);
    if (!this.readsWork) return false;
    this.send(
      kind === 'orders'
        ? { type: 'orders.read', read: found.read, openOrders: all(found.openOrders.rows) }
        : found,
    );
    return true;
  }

  /** `act` gives the rows of the change, or the code of a refusal. */
  async #request<Value>(text: string, act: () => Row[] | string, value: () => Value) {
    this.requests.push({ text, at: this.now });
    const { error, acts = !error, stream = (rows: Row[]) => rows, replyAfterMs } = this.conduct(text);
    await this.#sleep(LATENCY_MS);
    const outcome = acts ? act() : [];
    if (typeof outcome === 'string') return err(refusal(outcome));
    this.send(...stream(outcome));
    if (replyAfterMs) await this.#sleep(replyAfterMs);
    return error ? err(error) : ok(value());
  }

  #change(verb: string, id: number, change: Partial<Order>, detail = '') {
    const isOpen = () => this.book.orders.get(id)?.status === 'open';
    const act = () => (isOpen() ? [this.book.change({ id }, change)] : 'order_not_found');
    return this.#request(`${verb} ${nameOf(this.book.order(id))}${detail}`, act, () => undefined);
  }

  #broker(): Partial<Broker> {
    return {
      budget: () => ({
        limit: 200,
        windowMs: 60_000,
        remaining: this.requestsLeft,
        remainingForReads: this.requestsLeft,
      }),
      closePosition: (_, contractId, size) => {
        const act = () => {
          const held = this.book.sizeOf(contractId);
          return held === 0
            ? 'no_position'
            : this.book.trade(contractId, -Math.sign(held) * (size ?? Math.abs(held)), 21000);
        };
        return this.#request(`close ${size ?? 'all'} ${symbolOf(contractId)}`, act, () => undefined);
      },
      cancelOrder: (_, id) => this.#change('cancel', id, { status: 'cancelled' }),
      modifyOrder: (_, id, change: OrderChange) => {
        const fields = Object.entries(change).map(([field, value]) => `${field} ${value}`);
        return this.#change('change', id, change, `: ${fields.join(', ')}`);
      },
      placeOrder: ({ contractId, side, size, ...fields }: OrderRequest) => {
        let id = 0;
        const act = () => {
          id = this.book.place(contractId, signOf(side) * size, fields).id;
          return [this.book.change({ id }, {})];
        };
        return this.#request(`place ${nameOf({ side, size, ...fields })}`, act, () => id);
      },
    };
  }
}

/** Such as `sell 2 stop 20900`. */
function nameOf({ side, size, type, stopPrice, limitPrice }: Partial<Order>) {
  return `${side} ${size} ${type} ${stopPrice ?? limitPrice ?? ''}`.trim();
}
