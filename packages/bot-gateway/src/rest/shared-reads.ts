/**
 * Equal reads share one request. A reply is used only if it was requested within the last second, after the asking
 * bot's last write, and after the last news of its account.
 */
import type { Clock } from '@riskrail/core';
import type { RawGateway } from '@riskrail/transport';
import type { Bot } from '../access/bot.js';
import { type Reply, tooMany, turnedAway } from './replies.js';

const FRESH_MS = 1_000;
/** It has a rate limit of its own. */
const BARS = 'History/retrieveBars';

/** What a read is about: one account, the list of them, or none. */
export type Subject = number | 'accounts' | 'market';

interface Asked {
  readonly at: number;
  /** How much had happened before it. A clock cannot order what happens within one millisecond. */
  readonly turn: number;
  readonly reply: Promise<Reply>;
}

export class SharedReads {
  readonly #upstream: RawGateway;
  readonly #clock: Clock;
  /** Oldest first. */
  readonly #asked = new Map<string, Asked>();
  readonly #changedInTurn = new Map<Subject | Bot, number>();
  #turn = 0;

  constructor(upstream: RawGateway, clock: Clock) {
    this.#upstream = upstream;
    this.#clock = clock;
  }

  /** A hub row has come, or a bot has written. */
  noteChange(accountId: number, writer?: Bot): void {
    this.#turn += 1;
    for (const changed of [accountId, 'accounts' as const, ...(writer ? [writer] : [])]) {
      this.#changedInTurn.set(changed, this.#turn);
    }
  }

  read(bot: Bot, subject: Subject, name: string, body: object): Promise<Reply> {
    this.#forgetOld();
    const key = name + JSON.stringify(body);
    const earlier = this.#asked.get(key);
    const since = Math.max(this.#changedInTurn.get(subject) ?? 0, this.#changedInTurn.get(bot) ?? 0);
    if (earlier && earlier.turn >= since) return earlier.reply;

    const asked = { at: this.#clock.now(), turn: this.#turn, reply: this.#send(bot, name, body) };
    this.#asked.delete(key);
    this.#asked.set(key, asked);
    void asked.reply.then(({ status }) => {
      if (status !== 200 && this.#asked.get(key) === asked) this.#asked.delete(key);
    });
    return asked.reply;
  }

  #forgetOld(): void {
    const now = this.#clock.now();
    for (const [key, { at }] of this.#asked) {
      if (at > now || now - at >= FRESH_MS) this.#asked.delete(key);
    }
  }

  async #send(bot: Bot, name: string, body: object): Promise<Reply> {
    const result = await this.#upstream.read(name, body);
    if (result.isErr()) {
      const { code, message } = result.error;
      if (code === 'rate_limited') return tooMany(this.#upstream.waitMs(name));
      return turnedAway(code === 'timeout' ? 504 : 502, message);
    }
    if (name !== BARS) bot.spent.admit();
    const { status } = result.value;
    if (status === 429)
      return tooMany(this.#upstream.waitMs(name), "The gateway's own rate limit is used up.");
    // A redirect would lead the bot round the gate.
    return status === 200 || status >= 400
      ? result.value
      : turnedAway(502, `The gateway answered HTTP ${status}.`);
  }
}
