import type { AlertOptions, HeartbeatOptions } from '@riskrail/alerts';
import type { Failure } from '@riskrail/core';
import type { AccountRef, RuleSettings } from '@riskrail/engine';
import type { Policy } from './policy.js';

/** One thing that is wrong, or doubtful, in a file. It never holds a secret. */
export interface ConfigIssue {
  readonly file: string;
  /** From 1. Null when it is about the whole file. */
  readonly line: number | null;
  readonly cause: string;
  readonly suggestion: string | null;
}

/** `message` is ready to print: each issue as `file:line: cause suggestion`. */
export interface ConfigError extends Failure<'invalid_config'> {
  readonly issues: readonly ConfigIssue[];
}

export type Environment = Readonly<Record<string, string | undefined>>;

export interface Credentials {
  readonly userName: string;
  readonly apiKey: string;
}

/** What is left out takes the transport's default. */
export interface GatewayConfig {
  readonly apiUrl?: string;
  /** False guards by polling alone. */
  readonly userHubUrl?: string | false;
  readonly marketHubUrl?: string;
  /** Our share of the login's 200 requests a minute. */
  readonly requestsPerMinute?: number;
  /** False keeps Riskrail from logging in again when the hubs stop working for its token. */
  readonly relogin?: boolean;
}

export interface BotGatewayConfig {
  /** 0 takes any free port. */
  readonly port: number;
  /** Without them, bots log in with the login's own user name and key. */
  readonly keys?: readonly {
    readonly name: string;
    readonly key: string;
    /** Default: every guarded account. */
    readonly accounts?: readonly AccountRef[];
  }[];
}

/** What the trader calls each account, by its id or its name. */
export type Nicknames = Readonly<Record<string, string>>;

/** A config file, checked, with its defaults filled in. `storage`, `botGateway`, `alerts` and `heartbeat` may hold secrets. */
export interface Config {
  /** Absolute, like `dataDir`. */
  readonly path: string;
  readonly dataDir: string;
  /** As the file names them. Left out when it has none. */
  readonly plugins?: readonly string[];
  readonly gateway: GatewayConfig;
  /** A PostgreSQL URL, or null for SQLite in `dataDir`. */
  readonly storage: { readonly url: string | null };
  /** Port 0 takes any free one. */
  readonly dashboard: { readonly port: number };
  /** Missing when it is off. */
  readonly botGateway?: BotGatewayConfig;
  readonly nicknames?: Nicknames;
  readonly logLevel: 'debug' | 'info' | 'warn' | 'error';
  readonly alerts: readonly AlertOptions[];
  readonly heartbeat: HeartbeatOptions | null;
  readonly journal: { readonly enabled: boolean; readonly retentionDays: number; readonly maxBytes: number };
  /** What the file asks for. A daemon takes its settings from `openLiveConfig`, which may hold some back. */
  readonly settings: RuleSettings;
  /** The same as plain data. */
  readonly policy: Policy;
  readonly warnings: readonly ConfigIssue[];
  /** From `loadConfigOrStored`: why the file's rules do not load. `settings` and `policy` are then an earlier run's. */
  readonly rulesError?: string | undefined;
}

export interface LoadOptions {
  /** Looked in before the `.env` file for `${NAME}`. Default: `process.env`. */
  readonly env?: Environment;
  /** For a replay, whose history may have no account: the preset applies although the file names none. */
  readonly anyAccount?: boolean;
  /** For a command that judges nothing: the rules are left unread, so a mistake in them does not stop it. */
  readonly skipRules?: boolean;
  /** For a reload: no plugin is run, and only those loaded earlier count. `skipRules` runs none either. */
  readonly skipPlugins?: boolean;
}
