import type { Failure, GatewayAnswer } from '@riskrail/core';
import type { Result } from 'neverthrow';

const ADVICE = {
  wrong_credentials:
    'The user name or API key is wrong. Use the platform user name, not the e-mail address, and a current key.',
  agreements_not_signed: 'Agreements are waiting to be signed. Log in to the trading platform and sign them.',
  no_subscription: 'This login has no API subscription. Add API access in the platform settings.',
  key_login_disabled: 'Logging in with an API key is disabled for this user. Ask the firm to enable it.',
  unauthorized: 'The gateway does not accept the session. Check that the API key is still valid.',
  account_not_found: 'This login has no such account. Check the account id.',
  account_rejected:
    'The account may not do this. If it follows a trade copier, act on the leading account instead.',
  account_violation: 'The account has broken a rule of the firm. See its status on the platform.',
  insufficient_funds: 'The account lacks the funds. Use a smaller size.',
  contract_not_found: 'There is no such contract. Use a full id, such as CON.F.US.MNQ.H27.',
  contract_inactive: 'The contract is no longer traded. Use the front month.',
  market_closed: 'The market is closed. Try again when it opens.',
  order_not_found: 'There is no such order on this account. Read the orders again.',
  no_position: 'There is no position in this contract, so nothing needs closing.',
  invalid_size: 'The size does not fit the position. Read the position again.',
  rejected: 'The gateway rejected it. Check the prices, size and tag, and that the order is still working.',
  pending: 'The gateway is still working on it.',
  unknown_error: 'The gateway reported an error without naming it.',
  no_price: 'There is no recent price to trail from. Use a plain stop, or wait for the market to trade.',
  invalid_request: 'The request is not valid. Correct it.',
  rate_limited: 'The rate limit is used up. Make fewer calls, or try again shortly.',
  timeout: 'The gateway did not answer in time. Check the network.',
  network: 'The connection to the gateway failed. Check the network and the URL.',
  server_error: 'The gateway is having trouble. Try again shortly.',
  http_error: 'The server did not take the request. Check the API URL.',
  unreadable_reply: 'The reply could not be read. Check the API URL, and report it if that is right.',
  aborted: 'The call was aborted, or its client was stopped.',
  already_connected: 'This client already serves a risk manager. Stop that one first.',
} as const;

export type GatewayErrorCode = keyof typeof ADVICE;

/** A failed call. After a write, `retrySafe: false` means that it may have happened. */
export type GatewayError = Failure<GatewayErrorCode> & { readonly answer?: GatewayAnswer };

/** Every call settles within a deadline, and none rejects. */
export type GatewayResult<Value> = Promise<Result<Value, GatewayError>>;

export function gatewayError(code: GatewayErrorCode, detail?: string | null): GatewayError {
  return { code, message: detail ? `${ADVICE[code]} (${detail})` : ADVICE[code], retrySafe: true };
}

/** Marks the failure of a write that the gateway may have carried out all the same. */
export function mayHaveHappened({ code, message }: GatewayError): GatewayError {
  return {
    code,
    message: `${message} It may have gone through: read the account before sending it again.`,
    retrySafe: false,
  };
}
