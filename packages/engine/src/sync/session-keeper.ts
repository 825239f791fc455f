/**
 * After someone else's login the hubs may stop working for our token, and only a new login cures that. It may sign the
 * trader out of the platform, so it is rare, and never happens while they have something to look after.
 */
import { isExchangeOpen } from '@riskrail/core';
import type { Context } from '../guard/context.js';
import type { Roster } from './roster.js';
import { StreamHealth, type StreamReport } from './stream-health.js';

const PATIENCE_MS = 60_000;
const LOGIN_GAP_MS = 30 * 60_000;
const LOOK_AGAIN_MS = 60_000;

const EXPOSED = 'an account has a position or a working order, and a login may sign you out of the platform';
const UNREAD = 'the accounts could not be read, to see that they are flat';

export class SessionKeeper {
  readonly #context: Context;
  readonly #roster: Roster;
  readonly #health: StreamHealth;
  /** Since when there has been a symptom, in market hours and while REST works. */
  #ailingSince: number | null = null;
  #cutAt = Number.NEGATIVE_INFINITY;
  #hasExplained = false;
  #loginAt = Number.NEGATIVE_INFINITY;
  /** What the last look at the gateway found in the way of a login. */
  #finding: { readonly obstacle: string; readonly at: number } | null = null;
  #isBusy = false;
  #stopped = false;

  constructor(context: Context, roster: Roster) {
    this.#context = context;
    this.#roster = roster;
    this.#health = new StreamHealth(context);
  }

  noteRow(): void {
    this.#health.noteRow();
    this.#showSymptom();
  }

  noteStream(report: StreamReport): void {
    if (report.cutShort) this.#cutAt = this.#context.clock.now();
    this.#health.noteStream(report);
  }

  noteLogin(): void {
    this.#loginAt = this.#context.clock.now();
    this.#health.forget();
  }

  stop(): void {
    this.#stopped = true;
  }

  tick(): void {
    if (this.#stopped || this.#isBusy) return;
    const { clock, connections } = this.#context;
    const now = clock.now();
    this.#health.review(this.#roster.guards().map(({ state }) => state));
    this.#showSymptom();
    const { symptom, isMute, isOnTrial } = this.#health;
    if (symptom === null || !connections.isRestUp || !isExchangeOpen(now)) {
      this.#ailingSince = null;
      return;
    }
    this.#ailingSince = Math.min(this.#ailingSince ?? now, now);
    // A hub that is only waiting to try again has not shown that it still fails.
    const stillFails = isMute || (!isOnTrial && this.#cutAt - this.#ailingSince >= PATIENCE_MS / 2);
    if (now - this.#ailingSince < PATIENCE_MS || !stillFails) return;
    const obstacle = this.#knownObstacle() ?? this.#standingFinding();
    if (obstacle) this.#explain(symptom, obstacle);
    else void this.#logInIfFlat(symptom);
  }

  /** A stream that is cut short shows as down by itself. A mute one looks healthy. */
  #showSymptom(): void {
    const { symptom, isMute } = this.#health;
    this.#hasExplained &&= symptom !== null;
    if (!this.#hasExplained) this.#context.connections.sessionTrouble = isMute ? symptom : null;
  }

  #knownObstacle(): string | null {
    const { broker, clock, isSecondLine } = this.#context;
    if (!broker.reconnect || broker.relogin === false) return 'relogin is switched off';
    if (isSecondLine()) return 'another daemon may be guarding';
    if (Math.abs(clock.now() - this.#loginAt) < LOGIN_GAP_MS)
      return 'it has tried that within the last 30 minutes';
    const isExposed = this.#roster
      .guards()
      .some(({ state }) => state.positions.length + state.orders.length > 0);
    return isExposed ? EXPOSED : null;
  }

  #standingFinding(): string | null {
    const finding = this.#finding;
    return finding && Math.abs(this.#context.clock.now() - finding.at) < LOOK_AGAIN_MS
      ? finding.obstacle
      : null;
  }

  #explain(symptom: string, obstacle: string): void {
    const { connections, reporter } = this.#context;
    const trouble = `${symptom}. Riskrail polls, and does not log in again, as ${obstacle}. \`riskrail reconnect\` does it now`;
    connections.sessionTrouble = trouble;
    if (!this.#hasExplained) reporter.anomaly('warning', 'relogin_withheld', `${trouble}.`);
    this.#hasExplained = true;
  }

  async #logInIfFlat(symptom: string): Promise<void> {
    const { clock, reporter } = this.#context;
    this.#isBusy = true;
    try {
      const obstacle = await this.#freshObstacle();
      this.#finding = obstacle ? { obstacle, at: clock.now() } : null;
      const isStillDue = !this.#stopped && this.#health.symptom !== null && !this.#knownObstacle();
      if (!obstacle && isStillDue) await this.#logIn(symptom);
    } catch (thrown) {
      this.#loginAt = clock.now();
      reporter.fault('a new login', thrown);
    } finally {
      this.#isBusy = false;
    }
  }

  /** With no stream the state can be a minute old, and the trader may be in an account that nothing guards. */
  async #freshObstacle(): Promise<string | null> {
    const { broker } = this.#context;
    for (const { id, isVisible, canTrade } of this.#roster.accounts) {
      if (canTrade === false || (isVisible === false && !this.#roster.byId.has(id))) continue;
      const lists = await Promise.all([broker.positions(id, 'normal'), broker.openOrders(id, 'normal')]);
      for (const list of lists) {
        if (this.#stopped || list.isErr() || !list.value.complete) return UNREAD;
        if (list.value.rows.some(({ size }) => size !== 0)) return EXPOSED;
      }
    }
    return null;
  }

  async #logIn(symptom: string): Promise<void> {
    const { broker, clock, reporter } = this.#context;
    // A login whose reply is lost may have happened, so every try counts.
    this.#loginAt = clock.now();
    const result = await broker.reconnect?.();
    if (result?.isErr()) {
      reporter.anomaly(
        'warning',
        'relogin_failed',
        `${symptom}, and logging in again failed. ${result.error.message}`,
      );
      return;
    }
    const message = `${symptom}, so Riskrail has logged in again. If that signed you out of the platform, sign in again.`;
    reporter.anomaly('warning', 'relogin', message);
  }
}
