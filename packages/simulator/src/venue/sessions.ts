import type { SimulatorClock } from './clock.js';
import { accepted, refused, type WireReply } from './wire.js';

/** 3: wrong credentials. 7: agreements not signed. 9: no API subscription. 10: key login disabled. */
export type LoginRefusal = 3 | 7 | 9 | 10;

/** What becomes of a new socket whose token is from before someone else's login. */
export type StaleSocket = 'closed' | 'mute';

const TOKEN_LIFE_MS = 24 * 3_600_000;
const MAX_TOKENS = 10_000;

/** The login and its tokens. A new token never ends an older one. */
export class Sessions {
  refusal: LoginRefusal | null = null;
  readonly userName: string;
  apiKey: string;
  readonly #clock: SimulatorClock;
  readonly #expiries = new Map<string, number>();
  readonly #stale = new Map<string, StaleSocket>();
  #issued = 0;

  constructor(clock: SimulatorClock, userName: string, apiKey: string) {
    this.#clock = clock;
    this.userName = userName;
    this.apiKey = apiKey;
  }

  login(userName: string, apiKey: string): WireReply {
    const wrongCredentials = userName !== this.userName || apiKey !== this.apiKey;
    const code = wrongCredentials ? 3 : this.refusal;
    return code === null ? accepted({ token: this.#issue() }) : { token: null, ...refused(code) };
  }

  validate(token: string | undefined): WireReply {
    if (!token) return refused(1);
    if (!this.#expiries.has(token)) return refused(2);
    if (!this.accepts(token)) return refused(3);
    const newToken = this.#issue();
    const staleness = this.#stale.get(token);
    if (staleness) this.#stale.set(newToken, staleness);
    return accepted({ newToken });
  }

  logout(token: string | undefined): WireReply {
    return token && this.#expiries.delete(token) ? accepted() : refused(1);
  }

  accepts(token: string): boolean {
    return (this.#expiries.get(token) ?? Number.NEGATIVE_INFINITY) > this.#clock.now();
  }

  expireAll(): void {
    for (const token of this.#expiries.keys()) this.#expiries.set(token, Number.NEGATIVE_INFINITY);
  }

  /** Marks every token issued so far, or with null none. */
  makeStale(sockets: StaleSocket | null): void {
    this.#stale.clear();
    if (sockets) for (const token of this.#expiries.keys()) this.#stale.set(token, sockets);
  }

  stalenessOf(token: string): StaleSocket | undefined {
    return this.#stale.get(token);
  }

  #issue(): string {
    this.#issued += 1;
    const token = `simulated-token-${this.#issued}`;
    this.#expiries.set(token, this.#clock.now() + TOKEN_LIFE_MS);
    this.#expiries.delete(`simulated-token-${this.#issued - MAX_TOKENS}`);
    return token;
  }
}
