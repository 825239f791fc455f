import { type AccountState, findOrder, isOwnCover, isStop } from '@riskrail/core';
import type { Trouble } from './advice.js';
import { Alarms } from './alarms.js';
import { Attempts } from './attempts.js';
import { type CloseCommand, type Command, cancelKey, isRoutine, keyOf } from './command.js';
import type { EnforcerHost } from './host.js';
import { type Plan, planFor } from './plan.js';
import { isScarce, PATIENT_TRIES, ROUTINE_PACE_MS } from './retry-delay.js';
import { SecondLine } from './second-line.js';
import { Sender } from './sender.js';
import { Verifier } from './verifier.js';

const STALL_MS = 5_000;
/** However scarce the budget, what keeps failing is tried this often. */
const LONGEST_YIELD_MS = 15_000;

const UNFILLED: Trouble = {
  code: 'unfilled',
  message: 'An earlier exit has not filled, and another could reverse the position',
};

function isAtRest(state: AccountState): boolean {
  return state.tasks.length === 0 && state.ledger.closes.length === 0 && !state.orders.some(isOwnCover);
}

/** Drives one account to its goals: it sends what the plan says is missing, until a fresh read agrees. */
export class Enforcer {
  readonly #host: EnforcerHost;
  readonly #attempts: Attempts;
  readonly #alarms: Alarms;
  readonly #secondLine: SecondLine;
  readonly #sender: Sender;
  readonly #verifier: Verifier;
  #readingForRoutine = false;
  #stopped = false;

  constructor(host: EnforcerHost) {
    const runAgain = (): void => this.#runAgain();
    this.#host = host;
    this.#attempts = new Attempts(host.clock, runAgain);
    this.#alarms = new Alarms(host);
    this.#secondLine = new SecondLine(host, runAgain);
    this.#sender = new Sender(host, this.#attempts, this.#alarms, runAgain);
    this.#verifier = new Verifier(host, this.#attempts, runAgain);
  }

  /** Call it whenever the state may have changed what is owed. Closes leave before it returns. */
  run(): void {
    const state = this.#host.state();
    if (this.#sender.isSending || this.#stopped || !state.loaded) return;
    if (isAtRest(state) && this.#attempts.size === 0 && this.#alarms.size === 0 && this.#secondLine.isIdle)
      return;

    this.#attempts.forgetFilled(state.ledger.closes);
    const plan = this.#plan();
    const ready = this.#readyOf(plan);
    const urgent = ready.filter((command) => !isRoutine(command));
    this.#sender.send(urgent);
    if (urgent.length > 0) this.#verifier.noteRequest();
    if (this.#host.state() !== state) {
      // The state now shows the closes, so the plan is out of date.
      this.#runAgain();
      return;
    }

    if (ready.some(isRoutine)) void this.#runRoutine(ready.some((command) => command.type === 'place'));
    for (const close of plan.held) this.#watchForStall(close);
    const wanted = new Set([...plan.commands, ...plan.held].map(keyOf));
    this.#attempts.keepOnly(wanted);
    this.#alarms.keepOnly(wanted);
    this.#secondLine.keepOnly(plan.commands);
    this.#verifier.review(this.#host.state(), plan);
  }

  /** @deprecated It does nothing: the state shows a close as soon as it has left. */
  catchUp(): void {}

  /** Sends nothing more, and cancels Riskrail's own targets: with nobody watching, one could outlive its position. */
  async stop(): Promise<void> {
    this.#stopped = true;
    this.#sender.stop();
    this.#attempts.clear();
    this.#secondLine.keepOnly([]);
    this.#verifier.stop();
    const { id, orders } = this.#host.state();
    const targets = orders.filter((order) => isOwnCover(order) && !isStop(order));
    await Promise.all(targets.map((order) => this.#host.broker.cancelOrder(id, order.id)));
  }

  #runAgain(): void {
    try {
      this.run();
    } catch (thrown) {
      this.#host.fault(thrown);
    }
  }

  #plan(): Plan {
    const state = this.#host.state();
    const leaving = state.orders.map(({ id }) => id).filter((id) => this.#attempts.hasTried(cancelKey(id)));
    return planFor(state, leaving);
  }

  #readyOf(plan: Plan): Command[] {
    return plan.commands.filter((command) => {
      const attempt = this.#attempts.of(keyOf(command));
      if (attempt.inFlight || attempt.awaitsRead || attempt.cancelPause) return false;
      if (!this.#secondLine.allows(command)) return false;
      if (attempt.tries < PATIENT_TRIES || !isScarce(this.#host.broker.budget())) return true;
      return Math.abs(this.#host.clock.now() - attempt.lastAt) >= LONGEST_YIELD_MS;
    });
  }

  /** Orders can go missing on the stream, so a stop is placed or moved only on the strength of a fresh read. */
  async #runRoutine(places: boolean): Promise<void> {
    if (this.#readingForRoutine) return;
    this.#readingForRoutine = true;
    // An order of ours that no row has shown may have filled already, and only a thorough read would tell.
    const { lastPlacedId } = this.#sender;
    const isUnseen = lastPlacedId !== null && !findOrder(this.#host.state(), lastPlacedId);
    const beforePlacing = isUnseen ? 'thorough' : 'full';
    const isFresh = await this.#host.read(places ? beforePlacing : 'orders');
    this.#readingForRoutine = false;
    if (this.#stopped) return;

    const ready = this.#readyOf(this.#plan()).filter(isRoutine);
    if (isFresh) {
      this.#sender.send(ready.filter((command) => places || command.type !== 'place'));
    } else {
      for (const command of ready) this.#attempts.pause(this.#attempts.of(keyOf(command)), ROUTINE_PACE_MS);
    }
    this.#runAgain();
  }

  #watchForStall(close: CloseCommand): void {
    const attempt = this.#attempts.of(keyOf(close));
    if (Math.abs(this.#host.clock.now() - attempt.lastAt) >= STALL_MS) this.#alarms.raise(close, UNFILLED);
  }
}
