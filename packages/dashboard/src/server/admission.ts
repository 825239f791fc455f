import { createHash, randomBytes, timingSafeEqual } from 'node:crypto';
import type { Context, MiddlewareHandler } from 'hono';
import { HttpError } from './http-error.js';

const LOOPBACK_HOST = /^(?:127\.0\.0\.1|localhost)(?::\d{1,5})?$/;

const CONTENT_POLICY = [
  "default-src 'none'",
  "script-src 'self'",
  "style-src 'self'",
  "img-src 'self'",
  "connect-src 'self'",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
  "require-trusted-types-for 'script'",
];

export const SAFETY_HEADERS: Readonly<Record<string, string>> = {
  'cache-control': 'no-store',
  'content-security-policy': CONTENT_POLICY.join('; '),
  'cross-origin-opener-policy': 'same-origin',
  'cross-origin-resource-policy': 'same-origin',
  'referrer-policy': 'no-referrer',
  'x-content-type-options': 'nosniff',
};

/** Any web page can send requests to loopback. Its name shows in Origin or, once it points here, in Host. */
export const localOnly: MiddlewareHandler = (context, next) => {
  const host = context.req.header('host')?.toLowerCase() ?? '';
  if (!LOOPBACK_HOST.test(host)) {
    throw new HttpError(403, 'forbidden_host', 'Riskrail answers only at 127.0.0.1 and localhost.');
  }
  const origin = context.req.header('origin');
  if (origin !== undefined && origin !== `http://${host}`) {
    throw new HttpError(403, 'forbidden_origin', 'Riskrail answers only its own page.');
  }
  return next();
};

export function newToken(): string {
  return randomBytes(32).toString('base64url');
}

export function bearerOf(context: Context): string {
  return /^Bearer (.+)$/i.exec(context.req.header('authorization') ?? '')?.[1] ?? '';
}

export function needsToken(...tokens: readonly string[]): MiddlewareHandler {
  const accepted = tokens.map(digest);
  return (context, next) => {
    const given = digest(bearerOf(context));
    if (!accepted.some((token) => timingSafeEqual(token, given))) {
      throw new HttpError(
        401,
        'bad_token',
        "This needs the running daemon's token, which changes at each start.",
      );
    }
    return next();
  };
}

/** Digests have one length, which a comparison in constant time needs. */
export function digest(token: string): Buffer {
  return createHash('sha256').update(token).digest();
}
