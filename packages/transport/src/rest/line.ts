import type { Diagnostics } from '../api/diagnostics.js';
import { GATEWAY_REQUESTS_PER_MINUTE } from '../api/options.js';
import { calls } from '../wire/calls.js';
import { BotShare } from './bot-share.js';
import { RateBudget } from './budget.js';
import { GatewayClock } from './gateway-clock.js';
import { Http, type HttpOutcome, type HttpRequest } from './http.js';

const EXIT_RESERVE = 0.4;
const GATEWAY_BARS_PER_WINDOW = 50;
const DEFAULT_PAUSE_MS = 5_000;
/** Twice the gateway's window: a longer `Retry-After` is a mistake, and would leave accounts unwatched. */
const MAX_PAUSE_MS = 120_000;

/** The line to the gateway: HTTP, and the rate budgets that its replies keep honest. */
export class Line {
  readonly http: Http;
  readonly gatewayClock: GatewayClock;
  readonly budget: RateBudget;
  readonly bots: BotShare;
  readonly #barsBudget: RateBudget;
  readonly #diagnostics: Diagnostics;

  constructor(apiUrl: string, requestsPerMinute: number, diagnostics: Diagnostics) {
    const { clock } = diagnostics;
    const bars = Math.floor((GATEWAY_BARS_PER_WINDOW * requestsPerMinute) / GATEWAY_REQUESTS_PER_MINUTE);
    this.gatewayClock = new GatewayClock(clock);
    this.http = new Http(apiUrl, diagnostics, this.gatewayClock);
    this.budget = new RateBudget(clock, {
      limit: requestsPerMinute,
      windowMs: 60_000,
      reserve: EXIT_RESERVE,
    });
    this.bots = new BotShare(clock, this.budget);
    this.#barsBudget = new RateBudget(clock, { limit: bars, windowMs: 30_000, reserve: EXIT_RESERVE });
    this.#diagnostics = diagnostics;
  }

  budgetFor(name: string): RateBudget {
    return name === calls.bars.name ? this.#barsBudget : this.budget;
  }

  /** Sends at once, whatever is left of the budget, and counts the request afterwards. */
  sendNow(request: HttpRequest): Promise<HttpOutcome> {
    const outcome = this.http.send(request);
    this.budgetFor(request.name).spend();
    return this.#account(request.name, outcome);
  }

  /** Sends a request that the budget has already counted. */
  sendCounted(request: HttpRequest): Promise<HttpOutcome> {
    return this.#account(request.name, this.http.send(request));
  }

  async #account(name: string, pending: Promise<HttpOutcome>): Promise<HttpOutcome> {
    const sentAt = this.#diagnostics.clock.now();
    const outcome = await pending;
    if (outcome.isErr() && !outcome.error.sent) this.budgetFor(name).refund(sentAt);
    if (outcome.isOk() && outcome.value.status === 429) {
      const pauseMs = this.#pauseMs(outcome.value.retryAfter);
      this.budgetFor(name).pause(pauseMs);
      this.#diagnostics.log('warn', { call: name, pauseMs }, 'The gateway is limiting our requests');
    }
    return outcome;
  }

  /** `Retry-After` is a number of seconds or a date. */
  #pauseMs(retryAfter: string | null): number {
    if (!retryAfter) return DEFAULT_PAUSE_MS;
    const seconds = Number(retryAfter);
    const askedMs = Number.isNaN(seconds)
      ? Date.parse(retryAfter) - this.gatewayClock.now()
      : seconds * 1_000;
    return Number.isNaN(askedMs) ? DEFAULT_PAUSE_MS : Math.min(Math.max(askedMs, 1_000), MAX_PAUSE_MS);
  }
}
