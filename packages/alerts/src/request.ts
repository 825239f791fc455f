import { unescape as decodePercents } from 'node:querystring';
import type { SendFailure } from './alert.js';

export interface ServiceRequest {
  readonly url: URL | string;
  readonly headers?: Readonly<Record<string, string>>;
  /** Without one, the request is a GET. */
  readonly body?: string;
}

const HINTS: Readonly<Record<number, string>> = {
  401: 'check the token or password',
  403: 'check the token and what it may do',
  404: 'check the address',
  410: 'the address is no longer in use',
  429: 'too many messages',
};

export function basicAuthorization(user: string, password: string): string {
  return `Basic ${Buffer.from(`${user}:${password}`).toString('base64')}`;
}

/** Resolves to null on a 2xx answer, and rejects when there is no answer. */
export async function request(call: ServiceRequest, signal: AbortSignal): Promise<SendFailure | null> {
  const url = new URL(call.url);
  const headers: Record<string, string> = { 'user-agent': 'Riskrail', ...call.headers };
  if (url.username !== '' || url.password !== '') {
    headers.authorization ??= basicAuthorization(decodePercents(url.username), decodePercents(url.password));
    url.username = '';
    url.password = '';
  }
  const method = call.body === undefined ? 'GET' : 'POST';
  // Following a redirect would turn a POST into a GET that succeeds and delivers nothing.
  const response = await fetch(url, { method, headers, body: call.body, signal, redirect: 'manual' });
  return response.ok ? null : refusalOf(response);
}

async function refusalOf(response: Response): Promise<SendFailure> {
  const { status } = response;
  const code = await serviceCodeOf(response);
  const hint = status < 400 ? 'use the address that it redirects to' : HINTS[status];
  const retryAfterSeconds = Number(response.headers.get('retry-after'));
  return {
    message: `HTTP ${status}${code ? `, error ${code}` : ''}${hint ? `: ${hint}` : ''}`,
    temporary: status >= 500 || status === 408 || status === 429,
    retryAfterMs: retryAfterSeconds > 0 ? retryAfterSeconds * 1000 : 0,
  };
}

/** Discord, ntfy and Twilio number their errors. The rest of the answer is left out: it may echo a secret. */
async function serviceCodeOf(response: Response): Promise<string | undefined> {
  const first = await response.body?.getReader().read();
  return /"code":\s*(\d{1,6})\b/.exec(new TextDecoder().decode(first?.value))?.[1];
}
