import { type ErrorBody, pageRoutes } from '../api/routes.js';
import { siteData } from './site-data.js';

export type Reply<Value> = { readonly value: Value } | { readonly problem: string };

const PASS_KEY = 'riskrail-pass';
/** A login or a start reads every account's history. */
const EDIT_ANSWER_MS = 120_000;

let pass = siteData('sessionStorage')?.getItem(PASS_KEY) ?? '';

/** Null when no answer came. */
export async function post<Value extends object>(
  route: string,
  token: string,
  body: object,
  timeoutMs: number,
): Promise<Reply<Value> | null> {
  try {
    const response = await fetch(route, {
      method: 'POST',
      headers: { authorization: `Bearer ${token}`, 'content-type': 'application/json' },
      body: JSON.stringify(body),
      signal: AbortSignal.timeout(timeoutMs),
    });
    const answer: Value | ErrorBody = await response.json();
    return 'error' in answer ? { problem: answer.error.message } : { value: answer };
  } catch {
    return null;
  }
}

/** A request with this tab's pass to edit. */
export async function ask<Value extends object>(route: string, body: object = {}): Promise<Reply<Value>> {
  const reply = await post<Value>(route, pass, body, EDIT_ANSWER_MS);
  return reply ?? { problem: 'Riskrail did not answer. Check that it is still running.' };
}

/** Trades the address's one-time code, if it has one, for a pass. Resolves to why that failed, or to null. */
export async function redeemLink(): Promise<string | null> {
  const code = /^#link=(.*)$/.exec(location.hash)?.[1];
  if (code === undefined) return null;
  history.replaceState(null, '', location.pathname);
  const reply = await ask<{ pass: string }>(pageRoutes.redeem, { code });
  if ('problem' in reply) return reply.problem;
  pass = reply.value.pass;
  siteData('sessionStorage')?.setItem(PASS_KEY, pass);
  return null;
}
