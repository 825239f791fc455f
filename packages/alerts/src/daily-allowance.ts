import type { Clock } from '@riskrail/core';
import type { Alert } from './alert.js';
import type { AlertOptions } from './options.js';

const NTFY_FREE_MESSAGES = 250;
const DAY_MS = 86_400_000;
/** The rest is kept for critical alerts: one breach on twenty accounts makes dozens. */
const ORDINARY_SHARE = 0.6;

/** A service's messages for one day. Any 24 hours are counted, so it does not matter when the service's day begins. */
export class DailyAllowance {
  readonly #limit: number;
  readonly #clock: Clock;
  #sentAt: number[] = [];
  #toldAt = Number.NEGATIVE_INFINITY;

  constructor(limit: number, clock: Clock) {
    this.#limit = limit;
    this.#clock = clock;
  }

  /** Only critical alerts go out. */
  get isLow(): boolean {
    const now = this.#clock.now();
    this.#sentAt = this.#sentAt.filter((at) => Math.abs(now - at) < DAY_MS).slice(-this.#limit);
    return this.#sentAt.length >= this.#limit * ORDINARY_SHARE;
  }

  get problem(): string {
    return `only critical ones are sent for now, to stay within ${this.#limit} messages a day`;
  }

  /** Counts the alert and returns it, or returns null. The first one to be left out in a day says so, and goes. */
  admit(alert: Alert): Alert | null {
    const now = this.#clock.now();
    const isOver = this.isLow && alert.severity !== 'critical';
    if (isOver && Math.abs(now - this.#toldAt) < DAY_MS) return null;
    this.#sentAt.push(now);
    if (!isOver) return alert;
    this.#toldAt = now;
    return { ...alert, text: `${alert.text}\nOf further alerts, ${this.problem}.` };
  }
}

/** ntfy counts by sender and not by topic, so the channels of one server share an allowance. */
export function allowancesFor(
  channels: readonly AlertOptions[],
  clock: Clock,
): Map<AlertOptions, DailyAllowance> {
  const byServer = new Map<string, DailyAllowance>();
  const byChannel = new Map<AlertOptions, DailyAllowance>();
  for (const channel of channels) {
    if (channel.type !== 'ntfy') continue;
    const { origin } = new URL(channel.url);
    const allowance =
      byServer.get(origin) ?? new DailyAllowance(channel.dailyLimit ?? NTFY_FREE_MESSAGES, clock);
    byServer.set(origin, allowance);
    byChannel.set(channel, allowance);
  }
  return byChannel;
}
