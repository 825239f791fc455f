import type { BrokerEvent, Quote, Stream, StreamState } from '@riskrail/core';
import type { UserHubEvent } from '../../../simulator/src/venue/wire.js';
import { parseUserEvents, USER_EVENTS } from '../../../transport/src/wire/hub-events.js';
import { coreAccount, coreOrder } from '../../../transport/src/wire/rows.js';
import type { Life } from './life.js';
import { describeRow } from './trace.js';
import type { World } from './world.js';

const CONNECT_MS = 40;
/** After a sleep, the user hub's socket looks open for up to this long. */
const DEAD_SOCKET_MS = 3_000;

function rowsOf({ target, arguments: [payload] }: UserHubEvent): BrokerEvent[] {
  return parseUserEvents(USER_EVENTS[target], payload).rows.map((row) => {
    if (row.type === 'order') return { type: 'order', order: coreOrder(row.order) };
    return row.type === 'account' ? { type: 'account', account: coreAccount(row.account) } : row;
  });
}

/** One process's two hubs. Rows go through the real wire parsers, and then through whatever faults are on. */
export class Streams {
  accountIds: readonly number[] = [];
  readonly contractIds = new Set<string>();
  readonly #world: World;
  readonly #life: Life;
  readonly #states: Record<Stream, StreamState> = { user: 'down', market: 'down' };
  #listener: ((event: BrokerEvent) => void) | null = null;
  /** Rows in transit die with their socket. */
  #socket = 0;
  #lastArrivalAt = 0;
  #isUserSocketDead = false;

  constructor(world: World, life: Life) {
    this.#world = world;
    this.#life = life;
  }

  open(listener: (event: BrokerEvent) => void): void {
    this.#listener = listener;
  }

  close(): void {
    this.#listener = null;
  }

  watchAccounts(accountIds: readonly number[]): void {
    this.accountIds = accountIds;
    this.#life.after(CONNECT_MS, () => this.review());
  }

  /** Drops or restores each socket, as the faults now say. */
  review(dropped?: Stream): void {
    const world = this.#world;
    if (!this.#listener || this.accountIds.length === 0 || this.#life.isAsleep) return;
    for (const stream of ['user', 'market'] as const) {
      const isDown =
        world.isUnder(`${stream} stream down`) || world.isUnder('network down') || stream === dropped;
      const isOff = stream === 'user' && !world.scenario.hasUserStream;
      const state = isOff ? 'off' : isDown ? 'down' : 'up';
      if (state === this.#states[stream]) continue;
      this.#states[stream] = state;
      if (stream === 'user') this.#replaceUserSocket();
      world.trouble('stream');
      world.log?.(`the ${stream} stream is ${state}`);
      this.#listener({ type: 'stream', stream, state, reason: isDown ? 'Dropped' : null, failures: 0 });
    }
  }

  /** Quotes flow again at once, and the user hub only when its dead socket has been noticed. */
  noteWaking(): void {
    const world = this.#world;
    const noticeMs = world.dice.between(1, DEAD_SOCKET_MS);
    this.#replaceUserSocket();
    this.#isUserSocketDead = this.#states.user === 'up';
    world.trouble('stream', noticeMs + CONNECT_MS);
    this.review();
    this.#life.after(noticeMs, () => {
      if (this.#isUserSocketDead) this.review('user');
      this.#life.after(CONNECT_MS, () => this.review());
    });
  }

  /** The trader has signed in elsewhere. The sockets go on delivering. */
  carryNotice(): void {
    if (this.#states.user !== 'up' || this.#life.isAsleep) return;
    this.#world.count('fault: session notice');
    this.#listener?.({ type: 'session', change: 'notice' });
  }

  carryQuote(quote: Quote): void {
    if (this.#states.market !== 'up' || this.#life.isAsleep) this.#world.trouble('stream');
    else if (this.contractIds.has(quote.contractId)) {
      this.#world.pricesOf(quote.contractId).noteQuoteHeard(quote.at);
      this.#listener?.({ type: 'quote', quote });
    }
  }

  carry(event: UserHubEvent): void {
    const world = this.#world;
    const { dice, now } = world;
    // Each fill repeats its account's row. A sample of those keeps a seed cheap.
    if (event.target === 'GatewayUserAccount' && !world.isChangingAccount && dice.chance(0.9)) return;
    const isSilent = world.isUnder('silent stream');
    if (isSilent) world.count('fault: silent stream');
    const isCut = this.#states.user !== 'up' || this.#life.isAsleep || this.#isUserSocketDead;
    if (isCut || isSilent || world.strikes('dropped rows')) {
      world.trouble('stream');
      return;
    }
    if (world.strikes('repeated rows')) this.#deliver(event, this.#delay(dice.pick([30, 3_000])));
    if (world.strikes('reordered rows')) {
      this.#deliver(event, this.#delay(dice.pick([100, 2_000])));
      return;
    }
    const delayMs = world.strikes('late rows') ? this.#delay(dice.pick([600, 6_000])) : dice.between(1, 25);
    this.#lastArrivalAt = Math.max(this.#lastArrivalAt, now + delayMs);
    this.#deliver(event, this.#lastArrivalAt - now);
  }

  #replaceUserSocket(): void {
    this.#socket++;
    this.#isUserSocketDead = false;
    this.#world.gapAt = this.#world.now;
  }

  #delay(longestMs: number): number {
    const delayMs = this.#world.dice.between(1, longestMs);
    this.#world.trouble('stream', delayMs);
    return delayMs;
  }

  #deliver(event: UserHubEvent, delayMs: number): void {
    const socket = this.#socket;
    this.#world.lastRowAt = Math.max(this.#world.lastRowAt, this.#world.now + delayMs);
    this.#life.after(delayMs, () => {
      if (socket !== this.#socket) return;
      for (const row of rowsOf(event)) {
        if (row.type !== 'account') this.#world.log?.(`  row ${event.accountId} ${describeRow(row)}`);
        this.#listener?.(row);
      }
    });
  }
}
