import type { Failure } from '@riskrail/core';
import type { ControlFailure, Controls, LoginQuery } from '@riskrail/dashboard';
import { err, type Result } from 'neverthrow';
import type { Gateway } from '../access/gateway.js';
import { refuse } from '../access/refuse.js';
import type { ShiftSetup } from './shift.js';

const RECONNECTED =
  'Logged in again, and opening new streams. If that signed you out of the platform, sign in again.';

function isSameLogin({ config, credentials }: ShiftSetup, { userName, apiUrl }: LoginQuery): boolean {
  const isSameUser = userName === undefined || userName.toLowerCase() === credentials.userName.toLowerCase();
  const ownUrl = config.gateway.apiUrl ?? 'https://api.topstepx.com';
  return isSameUser && (apiUrl === undefined || new URL(apiUrl).origin === new URL(ownUrl).origin);
}

/** What commands do with the daemon's login, since one of their own could sign the trader out. */
export function loginControls(
  setup: ShiftSetup,
  findGateway: () => Result<Gateway, ControlFailure>,
): Pick<Controls, 'reconnect' | 'gatewayAccounts' | 'gatewayTrades'> {
  async function onGateway<Value>(
    call: (gateway: Gateway) => Promise<Result<Value, Failure>>,
  ): Promise<Result<Value, ControlFailure>> {
    const gateway = findGateway();
    if (gateway.isErr()) return err(gateway.error);
    return (await call(gateway.value)).orElse(({ message }) => refuse('gateway_failed', message));
  }

  return {
    async reconnect() {
      const done = await onGateway((gateway) => gateway.reconnect());
      if (done.isOk()) setup.outlets.tell('Logged in again, as asked.');
      return done.map(() => ({ message: RECONNECTED }));
    },
    async gatewayAccounts(login) {
      if (!isSameLogin(setup, login)) return refuse('other_login', 'This daemon runs on another login.');
      return (await onGateway(({ rest }) => rest.accounts.list())).map(({ rows }) => rows);
    },
    gatewayTrades: ({ accountId, since }) =>
      onGateway(({ rest }) => rest.trades.search(accountId, { since })),
  };
}
