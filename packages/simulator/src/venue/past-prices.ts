/** The time before a contract was first used: one seeded walk, backwards from its first price. */
import { type Contract, fromTicks, toTicks } from './contracts.js';
import { seededRandom } from './random.js';

export interface Bar {
  at: number;
  o: number;
  h: number;
  l: number;
  c: number;
  v: number;
}

const MINUTE_MS = 60_000;
const PAST_MS = 400 * 86_400_000;
const PAST_IN_SECONDS_MS = 7 * 86_400_000;
/** A minute moves the price by at most this share of it. */
const LARGEST_MOVE = 0.0005;
/** Draws the walk back to its first price, so that it stays plausible, and above zero, for a year. */
const PULL = 0.000_05;
const LEG_SECONDS = 20;

/** Within its minute the price goes straight from the open to the low, the high and the close. */
function* secondsOf({ at, o, h, l, c, v }: Bar): Generator<Bar> {
  const corners = c >= o ? [o, l, h, c] : [o, h, l, c];
  const priceAt = (second: number): number => {
    const leg = Math.floor(second / LEG_SECONDS);
    const [from = c, to = c] = corners.slice(leg);
    return Math.round(from + ((to - from) * (second % LEG_SECONDS)) / LEG_SECONDS);
  };
  for (let second = 59; second >= 0; second--) {
    const [open, close] = [priceAt(second), priceAt(second + 1)];
    const range = { h: Math.max(open, close), l: Math.min(open, close) };
    yield { at: at + second * 1000, o: open, ...range, c: close, v: v / 60 };
  }
}

export class PastPrices {
  readonly endsAt: number;
  readonly #contract: Contract;
  readonly #seed: number;

  constructor(contract: Contract, seed: number, endsAt: number) {
    this.endsAt = endsAt;
    this.#contract = contract;
    this.#seed = [...contract.id].reduce((hash, letter) => Math.imul(hash, 31) + letter.charCodeAt(0), seed);
  }

  /** The minutes, or the seconds, that begin from `until` back to `since`. Their prices are in ticks. */
  *newestFirst(since: number, until: number, bySecond: boolean): Generator<Bar> {
    const earliest = Math.max(since, this.endsAt - (bySecond ? PAST_IN_SECONDS_MS : PAST_MS));
    for (const minute of this.#minutes(earliest - MINUTE_MS)) {
      if (minute.at > until) continue;
      for (const bar of bySecond ? secondsOf(minute) : [minute]) {
        if (bar.at >= since && bar.at <= until && bar.at < this.endsAt) yield bar;
      }
    }
  }

  inPrices({ at, o, h, l, c, v }: Bar): Bar {
    const price = (ticks: number): number => fromTicks(this.#contract, ticks);
    return { at, o: price(o), h: price(h), l: price(l), c: price(c), v };
  }

  *#minutes(after: number): Generator<Bar> {
    const random = seededRandom(this.#seed);
    const first = toTicks(this.#contract, this.#contract.price);
    const most = Math.max(1, first * LARGEST_MOVE);
    const wick = (): number => Math.round((random() * most) / 2);
    let at = this.endsAt - (this.endsAt % MINUTE_MS);
    // The minute in which the past ends stands still until then.
    if (at < this.endsAt) yield { at, o: first, h: first, l: first, c: first, v: 60 };
    for (let c = first; at - MINUTE_MS > after; ) {
      at -= MINUTE_MS;
      const o = Math.max(1, Math.round(c + (random() * 2 - 1) * most + (first - c) * PULL));
      const range = { h: Math.max(o, c) + wick(), l: Math.max(1, Math.min(o, c) - wick()) };
      yield { at, o, ...range, c, v: 60 * (1 + Math.floor(random() * 10)) };
      c = o;
    }
  }
}
