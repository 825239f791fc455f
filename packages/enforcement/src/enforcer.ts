import { type AccountState, isOwnCover, isStop } from '@riskrail/core';
import type { Trouble } from './advice.js';
import { Alarms } from './alarms.js';
import { Attempts } from './attempts.js';
import { type Command, cancelKey, isMove, isRoutine, keyOf } from './command.js';
import type { EnforcerHost } from './host.js';
import { LimitProbe } from './limit-probe.js';
import { MovePace } from './move-pace.js';
import { type Plan, planFor } from './plan.js';
import { isScarce, PATIENT_TRIES, priorityOfStopRead, ROUTINE_PACE_MS } from './retry-delay.js';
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

const LIMITED: Trouble = {
  code: 'rate_limited',
  message: "The login's rate limit is used up, and the gateway is turning exits away",
};
const LIMITED_ALERT_MS = 1_000;

/** Routine work that a position's cover is missing: every kind but a move. */
function isCovering(command: Command): boolean {
  return isRoutine(command) && !isMove(command);
}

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
  readonly #probe: LimitProbe;
  readonly #movePace: MovePace;
  readonly #wake = (): void => this.#runAgain();
  #isReadingToCover = false;
  #isReadingToMove = false;
  #stopped = false;

  constructor(host: EnforcerHost) {
    this.#host = host;
    this.#probe = host.probe ?? new LimitProbe(host.broker, host.clock);
    this.#movePace = new MovePace(host);
    this.#attempts = new Attempts(host.clock, this.#wake);
    this.#alarms = new Alarms(host);
    this.#secondLine = new SecondLine(host, this.#wake);
    this.#sender = new Sender(host, this.#attempts, this.#alarms, this.#probe, this.#wake);
    this.#verifier = new Verifier(host, this.#attempts, this.#wake);
  }

  /** A stop is due to move, and the rate budget cannot pay for that yet. */
  get isHoldingMoves(): boolean {
    return this.#movePace.isHolding;
  }

  /** The orders that may have been cancelled by now, for the `ReadStart` of a read that begins. */
  get cancelledIds(): number[] {
    const ids = this.#host.state().orders.map(({ id }) => id);
    return ids.filter((id) => this.#attempts.mayHaveWorked(cancelKey(id)));
  }

  /** Call it whenever the state may have changed what is owed. Closes leave before it returns. */
  run(): void {
    const state = this.#host.state();
    if (this.#sender.isSending || this.#stopped || !state.loaded) return;
    const isIdle = this.#attempts.size === 0 && this.#alarms.size === 0 && this.#secondLine.isIdle;
    if (isAtRest(state) && isIdle && !this.#sender.placings.isAnyUnseen) return;

    this.#attempts.forgetFilled(state.ledger.closes);
    const plan = this.#plan();
    const ready = this.#readyOf(plan);
    const exits = ready.filter((command) => !isRoutine(command));
    const urgent = this.#probe.admit(exits, this.#wake);
    this.#sender.send(urgent);
    if (urgent.length > 0) this.#verifier.noteRequest();
    if (this.#host.state() !== state) {
      // The state now shows the closes, so the plan is out of date.
      this.#runAgain();
      return;
    }

    if (ready.some(isCovering)) void this.#cover(ready.some((command) => command.type === 'place'));
    else if (ready.some(isMove)) void this.#move();
    for (const close of plan.held) this.#alertAfter(STALL_MS, close, UNFILLED);
    for (const exit of exits.slice(urgent.length)) this.#alertAfter(LIMITED_ALERT_MS, exit, LIMITED);
    const wanted = new Set([...plan.commands, ...plan.held].map(keyOf));
    this.#attempts.keepOnly(wanted);
    this.#alarms.keepOnly(wanted);
    this.#secondLine.keepOnly(plan.commands);
    this.#verifier.review(this.#host.state(), plan);
    void this.#sender.placings.review();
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
    this.#probe.leave(this.#wake);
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
      if (command.type === 'close' && this.#host.isClosingUnseen?.(command.position.contractId)) return false;
      if (attempt.tries < PATIENT_TRIES || !isScarce(this.#host.broker.budget())) return true;
      return Math.abs(this.#host.clock.now() - attempt.lastAt) >= LONGEST_YIELD_MS;
    });
  }

  /** Orders can go missing on the stream, so a stop is placed or resized only on the strength of a fresh read. */
  async #cover(places: boolean): Promise<void> {
    if (this.#isReadingToCover) return;
    this.#isReadingToCover = true;
    // An order that no row has shown may have filled, or be too young for the open list. A thorough read would tell.
    const mayLackOrders = this.#sender.placings.isAnyUnseen || this.#host.mayLackOrders?.();
    const beforePlacing = mayLackOrders ? 'thorough' : 'full';
    const priority = priorityOfStopRead(this.#host.broker.budget());
    const isFresh = await this.#host.read(places ? beforePlacing : 'orders', priority);
    this.#isReadingToCover = false;
    this.#sendRoutine(isFresh, (command) => isCovering(command) && (places || command.type !== 'place'));
  }

  /** The same goes for a move, which could otherwise loosen a stop that the trader has just tightened. */
  async #move(): Promise<void> {
    if (this.#isReadingToMove || !this.#movePace.admit()) return;
    this.#isReadingToMove = true;
    const isFresh = await this.#host.read('orders', 'normal');
    this.#isReadingToMove = false;
    if (isFresh) this.#movePace.noteMove();
    this.#sendRoutine(isFresh, isMove);
  }

  #sendRoutine(isFresh: boolean, wasReadFor: (command: Command) => boolean): void {
    if (this.#stopped) return;
    const ready = this.#readyOf(this.#plan()).filter(wasReadFor);
    const waiting = ready.filter(
      (command) => !isFresh || this.#sender.placings.awaitsListing(keyOf(command)),
    );
    for (const command of waiting) this.#attempts.pause(this.#attempts.of(keyOf(command)), ROUTINE_PACE_MS);
    this.#sender.send(ready.filter((command) => !waiting.includes(command)));
    this.#runAgain();
  }

  #alertAfter(waitMs: number, command: Command, trouble: Trouble): void {
    const attempt = this.#attempts.of(keyOf(command));
    if (Math.abs(this.#host.clock.now() - attempt.lastAt) >= waitMs) this.#alarms.raise(command, trouble);
  }
}
