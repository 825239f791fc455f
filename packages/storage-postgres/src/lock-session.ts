import { createHash } from 'node:crypto';
import pg from 'pg';
import { hangUp, isSessionShared } from './pooler.js';
import type { Server } from './server.js';

/**
 * The server drops the session, and so its lock, 10 s after the host has vanished or 15 s after the process has
 * frozen. Settings that an older server lacks are skipped.
 */
const LIVENESS = {
  tcp_keepalives_idle: '4',
  tcp_keepalives_interval: '2',
  tcp_keepalives_count: '3',
  tcp_user_timeout: '10000',
  idle_session_timeout: '15000',
};

const APPLY_SETTINGS = `
  SELECT set_config(key, value, false) FROM json_each_text($1) WHERE key IN (SELECT name FROM pg_settings)`;

const END_EARLIER_SESSIONS = `
  SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE application_name = $1 AND pid <> pg_backend_pid()`;

/** One connection's bid for a login's advisory lock. The lock lasts exactly as long as the connection. */
export interface LockSession {
  connect(): Promise<void>;
  /**
   * `unsettled`: a connection that this candidate has given up on may still hold the lock. Ask again.
   * `unavailable`: a pooler shares the session, where a lock would exclude nobody, and outlive its holder.
   */
  tryLock(): Promise<'won' | 'taken' | 'unsettled' | 'unavailable'>;
  ping(): Promise<void>;
  end(): Promise<void>;
}

export interface Candidate {
  readonly server: Server;
  readonly login: string;
  /** Unique, and the same on each of the candidate's connections. */
  readonly name: string;
}

export function lockSession({ server, login, name }: Candidate, onLost: (error: Error) => void): LockSession {
  // Every version must derive the same key, or two of them would guard one login.
  const key = createHash('sha256').update(`riskrail guard ${login}`).digest().readBigInt64BE().toString();
  const client = new pg.Client(server.config);
  client.on('error', onLost);
  let hasEarlierSessions = true;
  let isShared = false;

  return {
    async connect() {
      await client.connect();
      isShared = await isSessionShared(client, server.config);
      const settings = { ...LIVENESS, ...server.timeouts, application_name: name };
      if (!isShared) await client.query(APPLY_SETTINGS, [JSON.stringify(settings)]);
    },

    async tryLock() {
      if (isShared) return 'unavailable';
      if (hasEarlierSessions) {
        hasEarlierSessions = (await client.query(END_EARLIER_SESSIONS, [name])).rows.length > 0;
      }
      const { rows } = await client.query<{ won: boolean }>('SELECT pg_try_advisory_lock($1) AS won', [key]);
      if (rows[0]?.won) return 'won';
      return hasEarlierSessions ? 'unsettled' : 'taken';
    },

    async ping() {
      await client.query('SELECT 1');
    },

    end: () => hangUp(client, server.config),
  };
}
