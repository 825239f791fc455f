import { messageOf } from '@riskrail/core';
import type { ClientConfig } from 'pg';

const DEFAULT_TIMEOUT_MS = 5_000;
const MAX_TIMEOUT_MS = 600_000;
const MAX_URL_LENGTH = 4_096;
const MAX_LOGIN_LENGTH = 256;

export interface ServerOptions {
  /** `postgres://user:password@host:5432/database`, with any parameters that `pg` takes, such as `sslmode`. */
  readonly url: string;
  /** The longest wait for a connection, and for each statement. Default: 5,000. */
  readonly timeoutMs?: number;
}

/** How to reach a database, and how to speak of it without giving away its password. */
export interface Server {
  readonly config: ClientConfig;
  /** Settings by which the server gives up on its side. A pooler refuses them as start-up parameters. */
  readonly timeouts: Readonly<Record<string, number>>;
  /** "Cannot VERB PostgreSQL at HOST: why". It has no `cause`, since the driver's errors can carry the password. */
  failure(verb: string, thrown: unknown): Error;
}

export function serverAt({ url, timeoutMs = DEFAULT_TIMEOUT_MS }: ServerOptions): Server {
  if (!Number.isInteger(timeoutMs) || timeoutMs < 1 || timeoutMs > MAX_TIMEOUT_MS) {
    throw new TypeError(`timeoutMs must be a whole number from 1 to ${MAX_TIMEOUT_MS}.`);
  }
  const { host, pathname, password, searchParams } = parseUrl(url);
  const secrets = [password, decodeURIComponent(password), searchParams.get('password') ?? ''].filter(
    Boolean,
  );

  return {
    config: {
      connectionString: url,
      fallback_application_name: 'riskrail',
      keepAlive: true,
      keepAliveInitialDelayMillis: timeoutMs,
      connectionTimeoutMillis: timeoutMs,
      query_timeout: timeoutMs,
    },
    timeouts: { statement_timeout: timeoutMs, idle_in_transaction_session_timeout: timeoutMs },
    failure(verb, thrown) {
      // A host with several addresses fails with one error for each, and no message of its own.
      let reason = messageOf(thrown instanceof AggregateError ? thrown.errors[0] : thrown);
      for (const secret of secrets) reason = reason.replaceAll(secret, '***');
      return new Error(`Cannot ${verb} PostgreSQL at ${host}${pathname}: ${reason}`);
    },
  };
}

/** Two spellings of one login must not pass for two logins. */
export function normalizeLogin(login: string): string {
  if (typeof login !== 'string' || login.trim() === '' || login.length > MAX_LOGIN_LENGTH) {
    throw new TypeError(`login must be the gateway's user name, of at most ${MAX_LOGIN_LENGTH} characters.`);
  }
  return login.trim().toLowerCase();
}

function parseUrl(url: string): URL {
  try {
    const parsed = new URL(url);
    decodeURIComponent(parsed.password);
    // An @ past the host means that a password with a / ? or # in it has spilled into the parts that errors show.
    const hasSpilled = `${parsed.pathname}${parsed.search}${parsed.hash}`.includes('@');
    if (/^postgres(ql)?:\/\//i.test(url) && !hasSpilled && url.length <= MAX_URL_LENGTH) return parsed;
  } catch {
    // The parser's own error repeats the URL, password and all.
  }
  throw new TypeError(
    `The database URL must look like postgres://user:password@host:5432/database, in at most ${MAX_URL_LENGTH} ` +
      'characters. Percent-encode any @ / ? # or % in its parts.',
  );
}
