import { err, ok, type Result } from 'neverthrow';
import { z } from 'zod';
import type { Diagnostics } from '../api/diagnostics.js';
import { type GatewayError, gatewayError, mayHaveHappened } from '../api/errors.js';
import { describeIssues } from '../api/options.js';
import { type Call, envelope } from '../wire/calls.js';
import type { HttpOutcome } from './http.js';

const withOrderId = z.object({ orderId: z.int() });

/** Turns whatever came back into the call's payload, or into an error that says whether a write may have happened. */
export function readReply<Reply>(
  call: Call<unknown, Reply>,
  outcome: HttpOutcome,
  diagnostics: Diagnostics,
): Result<Reply, GatewayError> {
  const result = payloadOf(call, outcome, diagnostics);
  if (result.isOk() || !call.write || outcome.isErr()) return result;
  const { status: httpStatus, json } = outcome.value;
  const { errorCode = null, errorMessage = null } = envelope.safeParse(json).data ?? {};
  const orderId = withOrderId.safeParse(json).data?.orderId ?? null;
  const answer = {
    httpStatus,
    errorCode,
    errorMessage: errorMessage && diagnostics.quote(errorMessage),
    orderId,
  };
  return err({ ...result.error, answer });
}

function payloadOf<Reply>(
  call: Call<unknown, Reply>,
  outcome: HttpOutcome,
  diagnostics: Diagnostics,
): Result<Reply, GatewayError> {
  const unclear = (error: GatewayError): Result<never, GatewayError> =>
    err(call.write ? mayHaveHappened(error) : error);

  if (outcome.isErr()) return outcome.error.sent ? unclear(outcome.error.error) : err(outcome.error.error);

  const { status, json } = outcome.value;
  if (status >= 300) {
    const turnedAway = status >= 400 && status < 500 && status !== 408;
    const reasons = status === 400 ? reasonsIn(json) : '';
    const error = reasons
      ? gatewayError('http_error', `${call.name}, HTTP 400: ${diagnostics.quote(reasons)}`)
      : statusError(call.name, status);
    return turnedAway ? err(error) : unclear(error);
  }

  const { data: verdict } = envelope.safeParse(json);
  if (!verdict) return unclear(gatewayError('unreadable_reply', `${call.name} gave no verdict`));
  if (!verdict.success || verdict.errorCode) {
    const code = call.errors[verdict.errorCode ?? 0] ?? 'unknown_error';
    const said = verdict.errorMessage ? `: ${diagnostics.quote(verdict.errorMessage)}` : '';
    const error = gatewayError(code, `${call.name}, error ${verdict.errorCode ?? 'without a number'}${said}`);
    return code === 'pending' || code === 'unknown_error' ? unclear(error) : err(error);
  }

  const payload = call.reply.safeParse(json);
  if (payload.success) return ok(payload.data);
  return unclear(gatewayError('unreadable_reply', `${call.name}, ${describeIssues(payload.error)}`));
}

/** ASP.NET lists what it could not bind by field, under `errors` or bare. Other bodies have a sentence. */
function reasonsIn(body: unknown): string {
  if (typeof body === 'string') return body;
  if (typeof body !== 'object' || body === null) return '';
  const { errors, detail, errorMessage, message, title }: Record<string, unknown> = { ...body };
  const byField = Object.entries(errors ?? body).flatMap(([field, said]) =>
    Array.isArray(said) ? [`${field}: ${said.filter(isText).join(' ')}`] : [],
  );
  return byField.join('; ') || ([errors, detail, errorMessage, message, title].flat().find(isText) ?? '');
}

const isText = (value: unknown): value is string => typeof value === 'string';

export function statusError(name: string, status: number): GatewayError {
  const detail = `${name}, HTTP ${status}`;
  if (status === 401) return gatewayError('unauthorized', detail);
  if (status === 429) return gatewayError('rate_limited', detail);
  return gatewayError(status >= 500 ? 'server_error' : 'http_error', detail);
}
