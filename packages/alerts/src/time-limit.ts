import type { Clock } from '@riskrail/core';
import type { SendFailure } from './alert.js';

const TIMEOUT_MS = 10_000;
const UNKNOWN_ISSUER = /SELF_SIGNED_CERT|UNABLE_TO_GET_ISSUER_CERT|UNABLE_TO_VERIFY_LEAF|CERT_UNTRUSTED/;
const TRUST_ADVICE =
  ": its certificate is not trusted. If an antivirus re-signs HTTPS, set NODE_EXTRA_CA_CERTS to that program's root certificate";

/** Runs one attempt to reach a service, and gives it up after ten seconds or when `stop` fires. It never rejects. */
export async function withinDeadline(
  attempt: (signal: AbortSignal) => Promise<SendFailure | null>,
  clock: Clock,
  stop?: AbortSignal,
): Promise<SendFailure | null> {
  const controller = new AbortController();
  const abort = (): void => controller.abort();
  const cancelTimer = clock.after(TIMEOUT_MS, abort);
  stop?.addEventListener('abort', abort);
  const givenUp = new Promise<SendFailure>((resolve) => {
    controller.signal.addEventListener('abort', () =>
      resolve({ message: 'no answer in time', temporary: true }),
    );
  });
  try {
    return await Promise.race([givenUp, attempt(controller.signal)]);
  } catch (thrown) {
    const code = codeOf(thrown);
    const advice = UNKNOWN_ISSUER.test(code) ? TRUST_ADVICE : '';
    return { message: `could not connect (${code})${advice}`, temporary: true };
  } finally {
    cancelTimer();
    stop?.removeEventListener('abort', abort);
    abort();
  }
}

/** Such as ECONNREFUSED. An error's message is left out, since it may quote the address. */
function codeOf(thrown: unknown): string {
  if (!(thrown instanceof Error)) return 'unknown cause';
  return 'code' in thrown && typeof thrown.code === 'string' ? thrown.code : codeOf(thrown.cause);
}
