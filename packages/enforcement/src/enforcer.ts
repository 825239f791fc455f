import {
  type BrokerError,
  type BrokerResult,
  COVER_TAG_PREFIX,
  isOwnCover,
  isStop,
  type RiskEvent,
  refOf,
} from '@riskrail/core';
import { adviceOn, describeCommand } from './advice.js';
import { type Attempt, Attempts } from './attempts.js';
import { type CloseCommand, type Command, isRoutine, keyOf, orderKey } from './command.js';
import type { EnforcerHost } from './host.js';
import { type Plan, planFor } from './plan.js';
import { isScarce, retryDelayMs } from './retry-delay.js';
import { Verifier } from './verifier.js';

const ROUTINE_PACE_MS = 1_000;
/** An order whose placing went unanswered may still turn up. */
const UNCLEAR_PLACE_MS = 2_000;
const STALL_MS = 5_000;
const ALERT_EVERY_MS = 30_000;
const TRIES_BEFORE_YIELDING = 3;
const LONGEST_YIELD_MS = 15_000;

const NO_EFFECT = { code: 'no_effect', message: 'The gateway has not carried out the last request' };

/** Drives one account to its goals: it sends what the plan says is missing, until a fresh read agrees. */
export class Enforcer {
  readonly #host: EnforcerHost;
  readonly #attempts: Attempts;
  readonly #verifier: Verifier;
  #sending = false;
  #readingForRoutine = false;
  #stopped = false;
  #tags = 0;

  constructor(host: EnforcerHost) {
    this.#host = host;
    this.#attempts = new Attempts(host.clock, () => this.run());
    this.#verifier = new Verifier(host, this.#attempts, () => this.run());
  }

  /** Call it whenever the state may have changed what is owed. Closes leave before it returns. */
  run(): void {
    const state = this.#host.state();
    if (this.#sending || this.#stopped || !state.loaded) return;
    const hasNothingToDo =
      state.tasks.length === 0 && state.ledger.closes.length === 0 && !state.orders.some(isOwnCover);
    if (hasNothingToDo && this.#attempts.size === 0) return;

    this.#attempts.forgetFilled(state.ledger.closes);
    let plan = planFor(state);
    const ready = this.#readyOf(plan);
    this.#send(ready.filter((command) => !isRoutine(command)));
    if (this.#host.state() !== state) plan = planFor(this.#host.state());

    if (ready.some(isRoutine)) void this.#runRoutine(ready.some((command) => command.type === 'place'));
    for (const close of plan.held) this.#watchForStall(close);
    this.#attempts.keepOnly(new Set([...plan.commands, ...plan.held].map(keyOf)));
    this.#verifier.review(this.#host.state(), plan);
  }

  /** Sends nothing more, and cancels Riskrail's own targets: with nobody watching, one could outlive its position. */
  async stop(): Promise<void> {
    this.#stopped = true;
    this.#attempts.clear();
    this.#verifier.stop();
    const { id, orders } = this.#host.state();
    const targets = orders.filter((order) => isOwnCover(order) && !isStop(order));
    await Promise.all(targets.map((order) => this.#host.broker.cancelOrder(id, order.id)));
  }

  #readyOf(plan: Plan): Command[] {
    return plan.commands.filter((command) => {
      const attempt = this.#attempts.of(keyOf(command));
      if (attempt.inFlight || attempt.awaitsRead || attempt.cancelPause) return false;
      if (attempt.tries < TRIES_BEFORE_YIELDING || !isScarce(this.#host.broker.budget())) return true;
      return Math.abs(this.#host.clock.now() - attempt.lastAt) >= LONGEST_YIELD_MS;
    });
  }

  /** Orders can go missing on the stream, so a stop is placed or moved only on the strength of a fresh read. */
  async #runRoutine(places: boolean): Promise<void> {
    if (this.#readingForRoutine) return;
    this.#readingForRoutine = true;
    const isFresh = await this.#host.read(places ? 'full' : 'orders');
    this.#readingForRoutine = false;
    if (this.#stopped) return;
    const ready = this.#readyOf(planFor(this.#host.state())).filter(isRoutine);
    if (isFresh) this.#send(ready.filter((command) => places || command.type !== 'place'));
    else
      for (const command of ready) this.#attempts.pause(this.#attempts.of(keyOf(command)), ROUTINE_PACE_MS);
    this.run();
  }

  /** Every request leaves before anything else is done. */
  #send(commands: readonly Command[]): void {
    const replies = commands.map((command) => ({ command, reply: this.#request(command) }));
    this.#sending = true;
    for (const { command, reply } of replies) void this.#follow(command, reply);
    this.#sending = false;
  }

  #request(command: Command): BrokerResult<unknown> {
    const { broker, clock } = this.#host;
    const { id } = this.#host.state();
    switch (command.type) {
      case 'close': {
        const { position, size } = command;
        return broker.closePosition(
          id,
          position.contractId,
          size < Math.abs(position.size) ? size : undefined,
        );
      }
      case 'cancel':
        return broker.cancelOrder(id, command.order.id);
      case 'modify':
        return broker.modifyOrder(id, command.order.id, command.change, command.routine ? 'verify' : 'exit');
      case 'place': {
        const tag = `${COVER_TAG_PREFIX}${clock.now().toString(36)}-${++this.#tags}`;
        return broker.placeOrder({ ...command.request, tag }, 'exit');
      }
    }
  }

  async #follow(command: Command, reply: BrokerResult<unknown>): Promise<void> {
    const { clock, logger } = this.#host;
    const attempt = this.#attempts.of(keyOf(command));
    const hadNoEffect =
      !attempt.wasRefused && command.type === 'close' && attempt.size === command.position.size;
    attempt.tries++;
    attempt.lastAt = clock.now();
    // The state follows a close, and may learn of its fill before the reply comes.
    attempt.inFlight = command.type !== 'close';
    const closeId = command.type === 'close' ? this.#noteClose(command, attempt, reply) : null;
    if (!isRoutine(command)) this.#verifier.noteRequest();
    if (hadNoEffect) this.#alert(command, attempt, NO_EFFECT);

    const result = await reply;
    if (this.#stopped) return;
    const error = result.isErr() ? result.error : null;
    const fields = {
      accountId: this.#host.state().id,
      rule: command.purpose.rule,
      outcome: error?.code ?? 'accepted',
    };
    attempt.inFlight = false;
    this.#settle(command, attempt, error);
    if (result.isOk() && typeof result.value === 'number') {
      this.#attempts.pause(this.#attempts.of(orderKey(result.value)), ROUTINE_PACE_MS);
    }
    if (closeId === null) this.run();
    else {
      const outcome = !error ? 'accepted' : error.retrySafe ? 'refused' : 'unclear';
      this.#host.dispatch({ type: 'close.answered', at: clock.now(), closeId, outcome });
    }
    logger.info(fields, `request sent: ${describeCommand(command)}`);
  }

  #noteClose(command: CloseCommand, attempt: Attempt, reply: Promise<unknown>): number {
    const { position, size, purpose } = command;
    // A close of a different size than the last is a new matter, not a retry.
    if (attempt.size !== position.size) Object.assign(attempt, { tries: 1, size: position.size });
    this.#host.closing(purpose.since, attempt.tries === 1, reply);
    const { revision, ledger } = this.#host.state();
    const closeId = Math.max(revision, ...ledger.closes.map((close) => close.id)) + 1;
    attempt.closeId = closeId;
    this.#host.dispatch({
      type: 'close.sent',
      at: this.#host.clock.now(),
      closeId,
      position: refOf(position),
      size,
    });
    return closeId;
  }

  /** Decides what must happen before the command may be tried again. */
  #settle(command: Command, attempt: Attempt, error: BrokerError | null): void {
    const isGone = error?.code === 'no_position' || error?.code === 'order_not_found';
    const isRefused = error?.retrySafe === true && !isGone;
    const delayMs = retryDelayMs(command, error, attempt.tries, this.#host.clock.now());
    const hasRelented = attempt.wasRefused && !error;
    attempt.wasRefused = isRefused;
    if (isRefused) this.#alert(command, attempt, error);
    // A probe of the rate limit says nothing about the request, so it earns no longer wait.
    if (error?.code === 'rate_limited') attempt.tries = 1;

    if (command.type === 'close') {
      attempt.awaitsRead = isGone;
      if (error?.retrySafe || attempt.tries > 1) this.#attempts.pause(attempt, delayMs);
      return;
    }
    if (!isRefused && !hasRelented && attempt.tries >= TRIES_BEFORE_YIELDING && !command.routine)
      this.#alert(command, attempt, error ?? NO_EFFECT);
    if (!command.routine) {
      attempt.awaitsRead = !isRefused;
      if (error || attempt.tries > 1) this.#attempts.pause(attempt, delayMs);
      return;
    }
    if (!error) {
      attempt.tries = 0;
      this.#emit(command, {
        type: 'enforcement.completed',
        severity: 'info',
        durationMs: this.#host.clock.now() - command.purpose.since,
      });
    }
    const paceMs = error && command.type === 'place' ? UNCLEAR_PLACE_MS : ROUTINE_PACE_MS;
    this.#attempts.pause(attempt, Math.max(paceMs, error ? delayMs : 0));
  }

  #watchForStall(close: CloseCommand): void {
    const attempt = this.#attempts.of(keyOf(close));
    if (Math.abs(this.#host.clock.now() - attempt.lastAt) < STALL_MS) return;
    this.#alert(close, attempt, {
      code: 'unfilled',
      message: 'An earlier exit has not filled, and another could reverse the position',
    });
  }

  #alert(command: Command, attempt: Attempt, trouble: { code: string; message: string }): void {
    const now = this.#host.clock.now();
    if (attempt.alertedAt !== null && Math.abs(now - attempt.alertedAt) < ALERT_EVERY_MS) return;
    attempt.alertedAt = now;
    const message = adviceOn(command, this.#host.state(), trouble);
    this.#emit(command, { type: 'enforcement.failed', severity: 'critical', code: trouble.code, message });
  }

  #emit(
    command: Command,
    fields: OwnFields<'enforcement.failed'> | OwnFields<'enforcement.completed'>,
  ): void {
    const { rule, reason } = command.purpose;
    this.#host.emit({
      at: this.#host.clock.now(),
      source: 'enforcement',
      accountId: this.#host.state().id,
      rule,
      reason,
      ...fields,
    });
  }
}

type OwnFields<Type extends RiskEvent['type']> = Omit<
  RiskEvent<Type>,
  'at' | 'source' | 'accountId' | 'rule' | 'reason'
>;
