import { err, ok } from 'neverthrow';
import type { Diagnostics } from '../api/diagnostics.js';
import type { GatewayError, GatewayResult } from '../api/errors.js';
import { credential, type ProjectXOptions } from '../api/options.js';
import { type Call, calls } from '../wire/calls.js';
import type { Line } from './line.js';
import { readReply } from './replies.js';

export interface Grant {
  readonly token: string;
  /** From then on, ask again. */
  readonly renewAt: number;
}

export interface TokenSource {
  grant(): GatewayResult<Grant>;
  /** Gets a token in place of one that the gateway has refused. */
  replace(refusedToken: string): GatewayResult<Grant>;
}

export type Credentials = Pick<ProjectXOptions, 'userName' | 'apiKey' | 'reloadApiKey'>;

const RENEW_AFTER_MS = 20 * 3_600_000;
const RETRY_RENEWAL_MS = 60_000;
const TIMEOUT_MS = 8_000;
/** A refused login is not repeated for every call that comes along. */
const REFUSAL_STANDS_MS = 5_000;
const REFUSALS = ['wrong_credentials', 'agreements_not_signed', 'no_subscription', 'key_login_disabled'];

/**
 * The one token that REST and both hubs use. Whoever needs a new one shares the request under way. Renewal has no timer
 * of its own: reads and open sockets ask often enough, and so a client that nobody uses keeps no process alive.
 */
export class LoginSession implements TokenSource {
  #credentials: Credentials;
  readonly #line: Line;
  readonly #diagnostics: Diagnostics;
  #grant: Grant | null = null;
  #underWay: GatewayResult<Grant> | null = null;
  #refusal: { readonly error: GatewayError; readonly at: number } | null = null;

  constructor(credentials: Credentials, line: Line, diagnostics: Diagnostics) {
    this.#credentials = credentials;
    this.#line = line;
    this.#diagnostics = diagnostics;
  }

  /** For exits, which wait for no renewal. */
  get token(): string | null {
    return this.#grant?.token ?? null;
  }

  async grant(): GatewayResult<Grant> {
    const held = this.#grant;
    if (!held) return this.#shared(() => this.#logIn());
    if (this.#diagnostics.clock.now() < held.renewAt) return ok(held);
    const renewed = await this.renew();
    if (renewed.isOk() || !this.#grant) return renewed;
    // The old token has hours left.
    this.#grant = { token: this.#grant.token, renewAt: this.#diagnostics.clock.now() + RETRY_RENEWAL_MS };
    return ok(this.#grant);
  }

  async replace(refusedToken: string): GatewayResult<Grant> {
    if (this.#grant && this.#grant.token !== refusedToken) return ok(this.#grant);
    return this.#shared(() => this.#logIn());
  }

  /** Asks the gateway even if it has just refused, or a token is held. */
  logIn(): GatewayResult<Grant> {
    this.#refusal = null;
    return this.#shared(() => this.#logIn());
  }

  renew(): GatewayResult<Grant> {
    return this.#shared(async () => {
      if (!this.#grant) return this.#logIn();
      const validated = await this.#send(calls.validate, {}, this.#grant.token);
      if (validated.isOk()) return ok(this.#keep(validated.value.newToken));
      return validated.error.code === 'aborted' ? err(validated.error) : this.#logIn();
    });
  }

  /** As `logIn`, but a renewal under way does not count: its token is of the old session. */
  async logInAnew(): GatewayResult<Grant> {
    await this.#underWay;
    return this.logIn();
  }

  forget(): void {
    this.#grant = null;
  }

  #shared(obtain: () => GatewayResult<Grant>): GatewayResult<Grant> {
    this.#underWay ??= obtain().finally(() => {
      this.#underWay = null;
    });
    return this.#underWay;
  }

  async #logIn(): GatewayResult<Grant> {
    const { clock } = this.#diagnostics;
    if (this.#refusal && Math.abs(clock.now() - this.#refusal.at) < REFUSAL_STANDS_MS) {
      return err(this.#refusal.error);
    }
    let reply = await this.#sendKey();
    if (reply.isErr() && REFUSALS.includes(reply.error.code) && (await this.#takeNewKey()))
      reply = await this.#sendKey();
    if (reply.isErr() && REFUSALS.includes(reply.error.code))
      this.#refusal = { error: reply.error, at: clock.now() };
    return reply.map(({ token }) => this.#keep(token));
  }

  #sendKey(): GatewayResult<{ token: string }> {
    const { userName, apiKey } = this.#credentials;
    return this.#send(calls.login, { userName, apiKey }, null);
  }

  /** Resolves to whether there is another key to try. */
  async #takeNewKey(): Promise<boolean> {
    const reload = async (): Promise<unknown> => this.#credentials.reloadApiKey?.();
    // What it threw may hold a key, and the gateway's refusal already says what to do.
    const { data: apiKey } = credential.safeParse(await reload().catch(() => undefined));
    if (apiKey === undefined || apiKey === this.#credentials.apiKey) return false;
    this.#credentials = { ...this.#credentials, apiKey };
    this.#diagnostics.addKey(apiKey);
    this.#diagnostics.log('info', {}, 'The gateway refused the API key. Trying the one that has replaced it');
    return true;
  }

  /** Exits may depend on it, so it does not queue. */
  async #send<Request, Reply>(
    call: Call<Request, Reply>,
    body: Request,
    token: string | null,
  ): GatewayResult<Reply> {
    const outcome = await this.#line.sendNow({
      name: call.name,
      body,
      token,
      timeoutMs: TIMEOUT_MS,
      signals: [],
    });
    return readReply(call, outcome, this.#diagnostics);
  }

  #keep(token: string): Grant {
    this.#diagnostics.addToken(token);
    this.#diagnostics.log('debug', {}, 'The gateway issued a token');
    this.#grant = { token, renewAt: this.#diagnostics.clock.now() + RENEW_AFTER_MS };
    return this.#grant;
  }
}
