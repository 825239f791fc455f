import { refsFor } from '@riskrail/engine';
import { LIMITS } from '../api/limits.js';
import type { BotGatewayOptions, BotKey } from '../api/options.js';
import type { BotStatus } from '../api/status.js';
import { RecentCount } from './recent-count.js';

const MINUTE_MS = 60_000;

/** Whoever holds one key: what it may reach, and what it has done. */
export class Bot {
  readonly name: string;
  readonly requests: RecentCount;
  readonly marketSubscribes: RecentCount;
  /** Its calls that were sent on to the gateway. */
  readonly spent: RecentCount;
  sockets = 0;
  orders = 0;
  #refusals = 0;
  #lastRefusal: string | null = null;
  #lastSeenAt: number | null = null;
  readonly #accounts: BotKey['accounts'];
  readonly #options: BotGatewayOptions;

  constructor({ name, accounts }: BotKey, options: BotGatewayOptions) {
    const { clock } = options;
    this.name = name;
    this.requests = new RecentCount(clock, 1_000, LIMITS.requestsPerSecond);
    this.marketSubscribes = new RecentCount(clock, MINUTE_MS, LIMITS.marketSubscribesPerMinute);
    this.spent = new RecentCount(clock, MINUTE_MS, Number.POSITIVE_INFINITY);
    this.#accounts = accounts;
    this.#options = options;
  }

  /** Asked afresh each time, since accounts come and go. */
  reaches(accountId: unknown): boolean {
    const account = this.#options.manager.accounts().find(({ id }) => id === accountId);
    if (!account) return false;
    return this.#accounts === undefined || refsFor(this.#accounts, account).length > 0;
  }

  noteSeen(): void {
    this.#lastSeenAt = this.#options.clock.now();
  }

  noteRefusal(reason: string): void {
    this.#refusals += 1;
    this.#lastRefusal = reason;
  }

  status(): BotStatus {
    const { clock, upstream } = this.#options;
    const seenAt = this.#lastSeenAt;
    return {
      name: this.name,
      connected: this.sockets > 0 || (seenAt !== null && clock.now() - seenAt < MINUTE_MS),
      sockets: this.sockets,
      lastSeenAt: seenAt === null ? null : new Date(seenAt).toISOString(),
      orders: this.orders,
      refusals: this.#refusals,
      lastRefusal: this.#lastRefusal,
      budget: { used: this.spent.count, limit: upstream.shareLimit },
    };
  }
}
