import type { AccountIdentity, Config, Credentials } from '@riskrail/config';
import type { BrokerEvent } from '@riskrail/core';
import {
  type GatewayResult,
  type ProjectXClient,
  type ProjectXOptions,
  projectXWithRaw,
  type RawGateway,
} from '@riskrail/transport';

export interface Gateway extends ProjectXClient {
  /** The gateway's clock less ours. It is right to within a second. */
  clockOffsetMs(): number;
  /** For the bot gateway. */
  openRaw(): RawGateway;
}

/** For a process that must not evict another from the login's hubs. */
export const WITHOUT_HUBS = { userHubUrl: false, marketHubUrl: false } as const;

/**
 * The config's gateway. It sends nothing until it is used.
 * @param onLogin is awaited before `connect` resolves
 */
export function openGateway(
  config: Config,
  credentials: Credentials,
  options: Partial<ProjectXOptions>,
  onLogin?: () => Promise<void>,
): Gateway {
  const { client, openRaw } = projectXWithRaw({ ...credentials, ...config.gateway, ...options });
  let offsetMs = 0;
  let listener = (_event: BrokerEvent): void => {};
  const relay = (event: BrokerEvent): void => {
    listener(event);
    if (event.type === 'clock') offsetMs = event.offsetMs;
  };
  return {
    ...client,
    openRaw,
    async connect(next) {
      listener = next;
      const connected = await client.connect(relay);
      if (connected.isOk()) await onLogin?.();
      return connected;
    },
    clockOffsetMs: () => offsetMs,
  };
}

export async function listAccounts(gateway: Gateway): GatewayResult<AccountIdentity[]> {
  const listed = await gateway.rest.accounts.list();
  return listed.map(({ rows }) => rows.map(({ id, name }) => ({ id, name: name ?? String(id) })));
}
