/** The gateway's own kinds of answer. */
import type { z } from 'zod';

const MAX_PROBLEMS = 10;

export interface Reply {
  readonly status: number;
  /** JSON, or nothing. */
  readonly text: string;
  readonly retryAfterMs?: number;
}

export function succeeded(payload: object = {}): Reply {
  return {
    status: 200,
    text: JSON.stringify({ ...payload, success: true, errorCode: 0, errorMessage: null }),
  };
}

/** A refusal is an HTTP 200. */
export function failed(errorCode: number | null, errorMessage: string | null, payload: object = {}): Reply {
  return { status: 200, text: JSON.stringify({ ...payload, success: false, errorCode, errorMessage }) };
}

/** A refusal of ours, marked so that nobody takes it for the gateway's. */
export function refused(errorCode: number | null, reason: string, payload?: object): Reply {
  return failed(errorCode, `Riskrail: ${reason}`, payload);
}

export function turnedAway(status: number, reason: string): Reply {
  return { ...refused(null, reason), status };
}

export function tooMany(
  retryAfterMs: number,
  reason = "The bots' share of the rate limit is used up.",
): Reply {
  return { ...turnedAway(429, reason), retryAfterMs };
}

export const FLOODING = tooMany(1_000, 'Too many requests in one second.');

export const outOfReach = (accountId: number): string =>
  `Account ${accountId} is not guarded, or this key does not name it.`;

/** As ASP.NET Core answers a body that it cannot bind. No value is quoted. */
export function unbound(issues: readonly Pick<z.core.$ZodIssue, 'path' | 'message'>[]): Reply {
  const errors = issues
    .slice(0, MAX_PROBLEMS)
    .map(({ path, message }) => [['$', ...path].join('.'), [message]]);
  const problem = {
    title: 'One or more validation errors occurred.',
    status: 400,
    errors: Object.fromEntries(errors),
  };
  return { status: 400, text: JSON.stringify(problem) };
}

export function toResponse({ status, text, retryAfterMs }: Reply): Response {
  const headers: Record<string, string> = { 'content-type': 'application/json; charset=utf-8' };
  if (retryAfterMs !== undefined)
    headers['retry-after'] = String(Math.max(1, Math.ceil(retryAfterMs / 1_000)));
  return new Response(text || null, { status, headers });
}
