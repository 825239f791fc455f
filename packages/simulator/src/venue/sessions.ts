import type { SimulatorClock } from './clock.js';
import { accepted, refused, type WireReply } from './wire.js';

/** 3: wrong credentials. 7: agreements not signed. 9: no API subscription. 10: key login disabled. */
export type LoginRefusal = 3 | 7 | 9 | 10;

const TOKEN_LIFE_MS = 24 * 3_600_000;
const MAX_TOKENS = 10_000;

/** The login and its tokens. A new token never ends an older one. */
export class Sessions {
  refusal: LoginRefusal | null = null;
  readonly userName: string;
  readonly apiKey: string;
  readonly #clock: SimulatorClock;
  readonly #expiries = new Map<string, number>();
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
    return this.accepts(token) ? accepted({ newToken: this.#issue() }) : refused(3);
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

  #issue(): string {
    this.#issued += 1;
    const token = `simulated-token-${this.#issued}`;
    this.#expiries.set(token, this.#clock.now() + TOKEN_LIFE_MS);
    this.#expiries.delete(`simulated-token-${this.#issued - MAX_TOKENS}`);
    return token;
  }
}
