import { randomUUID } from 'node:crypto';
import { type Clock, systemClock } from '@riskrail/core';
import { type LockSession, lockSession } from './lock-session.js';
import { normalizeLogin, type ServerOptions, serverAt } from './server.js';

const ROUND_MS = 500;
/** How long a standby holds back after reconnecting, so that a guard who lost the same database gets there first. */
const HEAD_START_MS = 4_000;
const NO_LOCK =
  'The database URL leads to a pooler in transaction mode, where daemons cannot agree on one guard: every daemon of ' +
  'this login guards, and two closes can reverse a position. Use session mode or the server itself, or run only one.';

export interface ElectionEvent {
  /**
   * - `standing_by`: another process guards the login. Open no hub.
   * - `elected`: start guarding, from what the database holds.
   * - `database_away`: a guard carries on and raises an alert; a standby keeps waiting.
   * - `database_back`: all is as it was before; a guard has its lock again.
   * - `taken_over`: stop guarding at once. This process is a standby again, and may be `elected` later.
   * - `no_lock`: a pooler in transaction mode leaves no way to choose, so every process is `elected`. Warn.
   */
  readonly type: 'standing_by' | 'elected' | 'database_away' | 'database_back' | 'taken_over' | 'no_lock';
  /** A sentence for the log. */
  readonly message: string;
}

export interface GuardElectionOptions extends ServerOptions {
  /** The gateway's user name, in any case. Each login has one guard. */
  readonly login: string;
  /** Hears of each change once. It must not throw. */
  readonly onEvent: (event: ElectionEvent) => void;
  readonly clock?: Clock;
}

export interface GuardElection {
  /** `unconfirmed` is a guard whose database is away: it keeps guarding, and cannot know that it is the only one. */
  readonly role: 'standby' | 'guard' | 'unconfirmed';
  /** Resolves after the first `elected` or `standing_by`. Rejects, with nothing left running, if it cannot connect. */
  start(): Promise<void>;
  /**
   * Makes an `unconfirmed` guard a standby, with a `taken_over` event, when something else proves that it has been
   * replaced. `GatewayLogout` does not: every sign-in brings one. Does nothing in any other role.
   */
  standDown(): void;
  /** Gives up the lock and leaves nothing running. Stop guarding, and close the storage, first. */
  stop(): Promise<void>;
}

/**
 * Chooses one guard for a login among the processes that share a database, by a PostgreSQL advisory lock.
 * The URL must lead to the server itself, or to a pooler in session mode.
 */
export function guardElection(options: GuardElectionOptions): GuardElection {
  const { onEvent, clock = systemClock } = options;
  const server = serverAt(options);
  const candidate = { server, login: normalizeLogin(options.login), name: `riskrail guard ${randomUUID()}` };

  let role: GuardElection['role'] = 'standby';
  let session: LockSession | null = null;
  let isRunning = false;
  let isAway = false;
  let hasWarned = false;
  /** Counted in rounds, which a jump of the clock cannot stretch. */
  let roundsToHoldBack = 0;
  let round: Promise<void> = Promise.resolve();
  let cancelNextRound = (): void => {};

  /** The listener runs outside the round, so that nothing it does can pass for a database failure. */
  function announce(type: ElectionEvent['type'], message: string): void {
    queueMicrotask(() => {
      if (isRunning) onEvent({ type, message });
    });
  }

  async function connect(): Promise<LockSession> {
    const fresh = lockSession(candidate, (error) => {
      if (session === fresh) markAway(error);
    });
    session = fresh;
    await fresh.connect();
    return fresh;
  }

  async function disconnect(): Promise<void> {
    const last = session;
    session = null;
    await last?.end();
  }

  function markAway(thrown: unknown): void {
    void disconnect();
    if (role === 'guard') role = 'unconfirmed';
    roundsToHoldBack = HEAD_START_MS / ROUND_MS;
    if (!isAway) announce('database_away', server.failure('reach', thrown).message);
    isAway = true;
  }

  function markBack(): void {
    if (isAway) announce('database_back', 'The database is back.');
    isAway = false;
  }

  function giveWay(): void {
    role = 'standby';
    announce('taken_over', 'Another daemon has taken over this login. Standing by.');
  }

  async function bid(current: LockSession): Promise<void> {
    const outcome = await current.tryLock();
    if (session !== current || outcome === 'unsettled') return;
    if (outcome === 'taken' && role === 'unconfirmed') giveWay();
    markBack();
    if (outcome === 'taken') return;
    if (outcome === 'unavailable' && !hasWarned) announce('no_lock', NO_LOCK);
    hasWarned = outcome === 'unavailable';
    if (role === 'standby') announce('elected', 'This daemon now guards the login.');
    role = 'guard';
  }

  async function playRound(): Promise<void> {
    const current = session ?? (await connect());
    if (role === 'guard') return current.ping();
    if (role === 'unconfirmed' || roundsToHoldBack === 0) return bid(current);
    await current.ping();
    roundsToHoldBack -= 1;
    markBack();
  }

  function scheduleRound(): void {
    if (!isRunning) return;
    cancelNextRound = clock.after(ROUND_MS, () => {
      round = playRound().catch(markAway).then(scheduleRound);
    });
  }

  async function playFirstRound(): Promise<void> {
    try {
      await playRound();
    } catch (thrown) {
      isRunning = false;
      await disconnect();
      throw server.failure('reach', thrown);
    }
    if (role === 'standby') announce('standing_by', 'Another daemon guards this login. Standing by.');
    scheduleRound();
  }

  return {
    get role() {
      return role;
    },

    async start() {
      if (isRunning) throw new Error('The election has already been started.');
      isRunning = true;
      isAway = false;
      roundsToHoldBack = 0;
      const first = playFirstRound();
      round = first.catch(() => {});
      await first;
    },

    standDown() {
      if (role === 'unconfirmed') giveWay();
    },

    async stop() {
      isRunning = false;
      cancelNextRound();
      await round;
      role = 'standby';
      await disconnect();
    },
  };
}
