import type { BotGatewayUrls, BotStatus } from '@riskrail/bot-gateway';
import type { WaitingChange } from '@riskrail/config';
import type { AccountStatus, Status } from '@riskrail/engine';

/** Of the daemons that share a login and a PostgreSQL database, one is `active` and the others are on `standby`. */
export type Role = 'active' | 'standby';

export interface DaemonInfo {
  readonly role: Role;
  readonly pid: number;
  /** An ISO time. */
  readonly startedAt: string;
}

export interface NamedAccount extends AccountStatus {
  /** From the config. Screens and alerts show it in place of `name`. */
  readonly nickname?: string;
}

/** What `riskrail status --json` prints: the manager's status, and what only a daemon knows. */
export interface DaemonStatus extends Status {
  readonly accounts: readonly NamedAccount[];
  readonly unguarded?: readonly Pick<NamedAccount, 'id' | 'name' | 'nickname'>[];
  /** Null when no daemon is running, and this is the last stored state. */
  readonly daemon: DaemonInfo | null;
  /** The trading day's time zone, such as `America/Chicago`. */
  readonly timezone: string;
  /** The changes in the config file that are not in force yet. */
  readonly waiting: readonly WaitingChange[];
  /** Why the config file as last saved is not in force. The rules from before it still are. */
  readonly configError: string | null;
  /** A sentence for each alert channel that is failing. */
  readonly alertProblems: readonly string[];
  /** Null unless the bot gateway is listening. */
  readonly botGateway?: BotGatewayUrls | null;
  /** One for each of its keys. */
  readonly bots?: readonly BotStatus[];
}
