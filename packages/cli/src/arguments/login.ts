import { dirname, join } from 'node:path';
import type { Account, Rows, Trade } from '@riskrail/core';
import type { Credentials } from '@riskrail/daemon';
import { runningDaemon, unwrap } from './setup.js';

const USUAL_CONFIG = 'riskrail.yaml';

/** A command's reads of the gateway. */
export interface Login {
  readonly accounts: readonly Account[];
  trades(accountId: number, since: number): Promise<Rows<Trade>>;
  close(): Promise<void>;
}

/**
 * A running daemon's login, if it is the one meant. A login of the command's own may sign the trader out, and spoil the
 * daemon's token for the hubs. The config named may be a draft, so the daemon is also sought on the usual one.
 */
export async function borrowLogin(
  configPath: string,
  userName: string | undefined,
  apiUrl: string | undefined,
): Promise<Login | null> {
  for (const path of new Set([configPath, join(dirname(configPath), USUAL_CONFIG), USUAL_CONFIG])) {
    const daemon = await runningDaemon(path);
    if (!daemon) continue;
    const accounts = await daemon.gatewayAccounts({ userName, apiUrl });
    if (accounts.isErr() && accounts.error.code === 'other_login') continue;
    return {
      accounts: unwrap(accounts),
      trades: async (accountId, since) => unwrap(await daemon.gatewayTrades({ accountId, since })),
      close: async () => {},
    };
  }
  return null;
}

/** It uses REST alone. */
export async function logIn(credentials: Credentials, apiUrl: string | undefined): Promise<Login> {
  const { projectX } = await import('@riskrail/transport');
  const { rest, close } = projectX({ ...credentials, apiUrl });
  const accounts = await rest.accounts.list();
  if (accounts.isErr()) await close();
  return {
    accounts: unwrap(accounts).rows,
    trades: async (accountId, since) => unwrap(await rest.trades.search(accountId, { since })),
    close,
  };
}
