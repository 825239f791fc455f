import type { Clock } from '@riskrail/core';
import type { MiddlewareHandler } from 'hono';
import { bearerOf, digest, newToken } from './admission.js';
import { HttpError } from './http-error.js';

const LINK_MS = 15 * 60_000;
const IDLE_MS = 60 * 60_000;
const MAX_KEPT = 32;

/** When each secret ends, by its digest, so that the time of a look-up says nothing about it. */
type Endings = Map<string, number>;

const keyOf = (secret: string): string => digest(secret).toString('hex');

/** A command gets a link's code. The page that opens the link trades it, once, for a pass to edit. */
export class EditPasses {
  private readonly codes: Endings = new Map();
  private readonly passes: Endings = new Map();

  /** @param command the one that gives a new link */
  constructor(
    private readonly clock: Clock,
    private readonly command: string,
  ) {}

  /** The end of a link. A fragment reaches no log. */
  newFragment(): string {
    return `#link=${this.issue(this.codes, LINK_MS)}`;
  }

  redeem(code: string): string {
    const isLive = this.isLive(this.codes, code);
    this.codes.delete(keyOf(code));
    if (isLive) return this.issue(this.passes, IDLE_MS);
    throw this.refusal('This link was used already, or is over 15 minutes old.');
  }

  readonly needsPass: MiddlewareHandler = (context, next) => {
    const pass = bearerOf(context);
    if (!this.isLive(this.passes, pass)) throw this.refusal('Editing needs a one-time link.');
    this.passes.set(keyOf(pass), this.clock.now() + IDLE_MS);
    return next();
  };

  private refusal(cause: string): HttpError {
    return new HttpError(401, 'needs_link', `${cause} Run "${this.command}" in a terminal for a new one.`);
  }

  private isLive(endings: Endings, secret: string): boolean {
    return this.clock.now() < (endings.get(keyOf(secret)) ?? Number.NEGATIVE_INFINITY);
  }

  private issue(endings: Endings, forMs: number): string {
    const secret = newToken();
    endings.set(keyOf(secret), this.clock.now() + forMs);
    for (const oldest of [...endings.keys()].slice(0, -MAX_KEPT)) endings.delete(oldest);
    return secret;
  }
}
