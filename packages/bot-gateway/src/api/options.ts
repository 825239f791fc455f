import type { Clock, Logger } from '@riskrail/core';
import type { AccountRef, RiskManager } from '@riskrail/engine';
import type { RawGateway } from '@riskrail/transport';

/** A key that a bot logs in with, in place of the real one. */
export interface BotKey {
  /** Names the bot in the audit trail and on the dashboard. */
  readonly name: string;
  readonly key: string;
  /** Ids, names or patterns. Default: every guarded account. */
  readonly accounts?: readonly AccountRef[] | undefined;
}

export interface BotGatewayOptions {
  readonly manager: RiskManager;
  /** From the client that is the manager's broker. */
  readonly upstream: RawGateway;
  /** What bots log in with when there are no `keys`. */
  readonly login: { readonly userName: string; readonly apiKey: string };
  readonly keys?: readonly BotKey[] | undefined;
  readonly clock: Clock;
  readonly logger: Logger;
}
