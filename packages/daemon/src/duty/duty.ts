import { type Clock, type Failure, messageOf } from '@riskrail/core';
import type { Role } from '@riskrail/dashboard';
import type { ElectionEvent, GuardElection } from '@riskrail/storage-postgres';
import { ok, type Result } from 'neverthrow';
import { refuse } from '../access/refuse.js';
import { Shift, type ShiftSetup } from './shift.js';

/** A partition can show as a successor's login some seconds before it shows as a database that does not answer. */
const RECENT_NOTICE_MS = 30_000;

/**
 * Decides when this daemon guards. With SQLite it always does. With PostgreSQL it guards while the election says so,
 * each time with a new `Shift` that starts from what the database holds.
 */
export class Duty {
  /** Resolves if a takeover fails, after which the daemon is of no use. */
  readonly failed: Promise<Failure>;
  readonly #setup: ShiftSetup;
  readonly #clock: Clock;
  #reportFailure: (failure: Failure) => void = () => {};
  #election: GuardElection | undefined;
  #shift: Shift | null = null;
  #role: Role = 'active';
  #hasStoodBy = false;
  /** The guards that are on their way out. */
  #leaving: Promise<unknown> = Promise.resolve();
  #noticeAt = Number.NEGATIVE_INFINITY;
  #stopped = false;

  constructor(setup: ShiftSetup) {
    this.#setup = setup;
    this.#clock = setup.clock;
    this.failed = new Promise((resolve) => {
      this.#reportFailure = resolve;
    });
  }

  get role(): Role {
    return this.#role;
  }

  /** Null on standby. It may still be starting. */
  get shift(): Shift | null {
    return this.#shift;
  }

  /** Resolves once this daemon is guarding or standing by. */
  async start(): Promise<Result<void, Failure>> {
    const { url } = this.#setup.config.storage;
    if (url === null) return this.#startGuarding();

    const { guardElection } = await import('@riskrail/storage-postgres');
    if (this.#stopped) return stopped();
    const election = guardElection({
      url,
      login: this.#setup.credentials.userName,
      clock: this.#clock,
      onEvent: (event) => this.#onElectionEvent(event),
    });
    this.#election = election;
    this.#setup.outlets.feed.subscribe((event) => {
      if (event.type !== 'anomaly.detected' || event.code !== 'session_notice') return;
      this.#noticeAt = this.#clock.now();
      if (election.role === 'unconfirmed') this.#fallBack();
    });
    try {
      await election.start();
    } catch (thrown) {
      return refuse('storage_failed', messageOf(thrown));
    }
    return this.#hasStoodBy ? ok() : this.#startGuarding();
  }

  /** The lock on the login goes last, so that a successor finds everything stored. */
  async stop(): Promise<void> {
    this.#stopped = true;
    await Promise.all([this.#shift?.stop(), this.#leaving]);
    await this.#election?.stop();
  }

  async #startGuarding(): Promise<Result<void, Failure>> {
    if (this.#stopped) return stopped();
    const shift = new Shift(this.#setup, this.#election);
    this.#shift = shift;
    this.#role = 'active';
    await this.#leaving;
    const started = await shift.start();
    // A start that was cut short by a takeover is no failure.
    return this.#shift === shift ? started : ok();
  }

  #standBy(): void {
    this.#leaving = Promise.all([this.#leaving, this.#shift?.giveWay()]);
    this.#shift = null;
    this.#role = 'standby';
    this.#hasStoodBy = true;
  }

  async #takeOver(): Promise<void> {
    const { outlets } = this.#setup;
    outlets.raise('warning', 'took_over', 'No other daemon guards this login now, so this one takes over.');
    const started = await this.#startGuarding();
    if (started.isOk() || this.#stopped) return;
    outlets.raise('critical', 'takeover_failed', `The takeover failed: ${started.error.message}`);
    this.#reportFailure(started.error);
  }

  #onElectionEvent({ type, message }: ElectionEvent): void {
    const { outlets } = this.#setup;
    if (this.#stopped) return;
    switch (type) {
      case 'standing_by':
        this.#standBy();
        outlets.tell(message);
        break;
      case 'elected':
        if (this.#hasStoodBy) void this.#takeOver();
        break;
      case 'taken_over':
        this.#standBy();
        outlets.raise('warning', 'stood_down', message);
        break;
      case 'database_away':
        this.#onDatabaseAway(message);
        break;
      case 'database_back':
        if (this.#shift) this.#shift.isSecondLine = false;
        outlets.tell(message);
        break;
      case 'no_lock':
        outlets.raise('warning', 'pooler_transaction_mode', message);
        break;
    }
  }

  #onDatabaseAway(message: string): void {
    const { outlets } = this.#setup;
    if (this.#role === 'standby') {
      outlets.raise('warning', 'database_away', `This standby cannot take over for now. ${message}`);
      return;
    }
    outlets.raise('critical', 'database_away', `Guarding goes on without the database. ${message}`);
    if (Math.abs(this.#clock.now() - this.#noticeAt) < RECENT_NOTICE_MS) this.#fallBack();
  }

  /** The other session is the trader's, and nothing else guards, or it is a successor's, which closes things too. */
  #fallBack(): void {
    if (!this.#shift || this.#shift.isSecondLine) return;
    this.#shift.isSecondLine = true;
    const message =
      'This login has another session, which may be a daemon that has taken over. Until the database is back, this ' +
      'one is a second line: it places no orders, and closes only what is still open 3 s after a breach.';
    this.#setup.outlets.raise('warning', 'second_line', message);
  }
}

function stopped(): Result<never, Failure> {
  return refuse('stopped', 'Riskrail was stopped before it had started.');
}
