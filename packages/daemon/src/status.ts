import type { Status } from '@riskrail/engine';

/** Of the daemons that share a login and a PostgreSQL database, one is `active` and the others are on `standby`. */
export type Role = 'active' | 'standby';

/** A change in the config file that is not in force yet. */
export interface WaitingChange {
  /**
   * `confirmation`: it is stricter, but would close or lock something this instant. `next_day`: it is looser, and
   * needs the admin passphrase to apply sooner.
   */
  readonly waitsFor: 'confirmation' | 'next_day';
  readonly description: string;
  /** The ISO time at which it applies by itself. Null when it never does. */
  readonly appliesAt: string | null;
}

export interface DaemonInfo {
  readonly role: Role;
  readonly pid: number;
  /** An ISO time. */
  readonly startedAt: string;
}

/** What `riskrail status --json` prints: the manager's status, and what only a daemon knows. */
export interface DaemonStatus extends Status {
  /** Null when no daemon is running, and this is the last stored state. */
  readonly daemon: DaemonInfo | null;
  /** The trading day's time zone, such as `America/Chicago`. */
  readonly timezone: string;
  readonly waiting: readonly WaitingChange[];
  /** Why the config file as last saved is not in force. The rules from before it still are. */
  readonly configError: string | null;
}
