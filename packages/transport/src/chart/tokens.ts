import { messageOf } from '@riskrail/core';
import { err, ok } from 'neverthrow';
import type { Diagnostics } from '../api/diagnostics.js';
import type { GatewayResult } from '../api/errors.js';
import type { Grant, TokenSource } from '../rest/login-session.js';
import { token } from '../wire/fields.js';
import type { ChartHubOptions } from './api.js';

/** The user's function as a token source. Its tokens' lifetime is unknown, so it is asked only to connect. */
export function tokensFrom(provide: ChartHubOptions['token'], diagnostics: Diagnostics): TokenSource {
  const grant = async (): GatewayResult<Grant> => {
    let problem = 'it returned no token';
    try {
      const { data } = token.safeParse(await provide());
      if (data) {
        diagnostics.addToken(data);
        return ok({ token: data, renewAt: Number.POSITIVE_INFINITY });
      }
    } catch (thrown) {
      problem = diagnostics.quote(messageOf(thrown));
    }
    return err({ code: 'unauthorized', message: `The token function failed: ${problem}`, retrySafe: true });
  };
  return { grant, replace: grant };
}
