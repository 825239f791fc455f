/** Tokens are JWTs, signed with a secret that is derived from the bot's key. So they outlive a restart, and die with the key. */
import { createHmac, randomUUID, timingSafeEqual } from 'node:crypto';
import type { Clock } from '@riskrail/core';
import { z } from 'zod';
import type { BotGatewayOptions } from '../api/options.js';
import { Bot } from './bot.js';

const TOKEN_LIFE_S = 24 * 3_600;
const MAX_LOGOUTS = 10_000;
/** The name of whoever uses the login's own key. */
const UNNAMED = 'bot';

/** What a valid token stands for. */
export interface Pass extends Signer {
  readonly id: string;
  readonly expiresAt: number;
}

interface Signer {
  readonly bot: Bot;
  readonly secret: Buffer;
}

const hmac = (secret: Buffer | string, text: string): Buffer =>
  createHmac('sha256', secret).update(text).digest();
const secretOf = (key: string): Buffer => hmac(key, 'riskrail bot gateway tokens');
const encoded = (value: object): string => Buffer.from(JSON.stringify(value)).toString('base64url');

const claimsSchema = z.object({ jti: z.uuid(), exp: z.int() });

/** Whoever has a key can also sign with it, so a good signature does not make the claims readable. */
function claimsIn(signed: string): z.output<typeof claimsSchema> | undefined {
  try {
    return claimsSchema.parse(JSON.parse(Buffer.from(signed.split('.')[1] ?? '', 'base64url').toString()));
  } catch {
    return undefined;
  }
}

/** Who may come in. */
export class Keyring {
  readonly bots: readonly Bot[];
  #signers: readonly Signer[];
  /** Null when there are `keys`, which work under any user name. */
  readonly #userName: string | null;
  readonly #clock: Clock;
  readonly #loggedOut = new Set<string>();

  constructor(options: BotGatewayOptions) {
    const { login, keys, clock } = options;
    this.#signers = (keys ?? [{ name: UNNAMED, key: login.apiKey }]).map((key) => ({
      bot: new Bot(key, options),
      secret: secretOf(key.key),
    }));
    this.bots = this.#signers.map(({ bot }) => bot);
    this.#userName = keys ? null : login.userName.toLowerCase();
    this.#clock = clock;
  }

  /** Bots with keys of their own are not concerned. */
  replaceLoginKey(apiKey: string): void {
    if (this.#userName !== null) this.#signers = this.bots.map((bot) => ({ bot, secret: secretOf(apiKey) }));
  }

  botFor(userName: string, key: string): Bot | undefined {
    const given = secretOf(key);
    const signer = this.#signers.find(({ secret }) => timingSafeEqual(secret, given));
    return this.#userName === null || this.#userName === userName.toLowerCase() ? signer?.bot : undefined;
  }

  issue(bot: Bot): string {
    const iat = Math.floor(this.#clock.now() / 1_000);
    const claims = { sub: bot.name, jti: randomUUID(), iat, exp: iat + TOKEN_LIFE_S };
    const signed = `${encoded({ alg: 'HS256', typ: 'JWT' })}.${encoded(claims)}`;
    const signer = this.#signers.find((each) => each.bot === bot) as Signer;
    return `${signed}.${hmac(signer.secret, signed).toString('base64url')}`;
  }

  passOf(token: string): Pass | undefined {
    const cut = token.lastIndexOf('.');
    const signed = token.slice(0, cut);
    const given = Buffer.from(token.slice(cut + 1));
    const signer = this.#signers.find(({ secret }) => {
      const expected = Buffer.from(hmac(secret, signed).toString('base64url'));
      return expected.length === given.length && timingSafeEqual(expected, given);
    });
    const claims = signer && claimsIn(signed);
    if (!signer || !claims) return undefined;
    const pass = { ...signer, id: claims.jti, expiresAt: claims.exp * 1_000 };
    return this.isValid(pass) ? pass : undefined;
  }

  isValid({ id, expiresAt, secret }: Pass): boolean {
    const isKeyAlive = this.#signers.some((signer) => signer.secret.equals(secret));
    return isKeyAlive && this.#clock.now() < expiresAt && !this.#loggedOut.has(id);
  }

  /** Ends one token, for as long as this process remembers it. */
  logOut({ id }: Pass): void {
    const [oldest = ''] = this.#loggedOut;
    if (this.#loggedOut.add(id).size > MAX_LOGOUTS) this.#loggedOut.delete(oldest);
  }
}
