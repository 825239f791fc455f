import {
  type BrokerError,
  type BrokerResult,
  CLOSE_PATIENCE_MS,
  COVER_TAG_PREFIX,
  LIST_LAG_MS,
  refOf,
} from '@riskrail/core';
import { describeCommand, type Trouble } from './advice.js';
import { type Alarms, aboutCommand } from './alarms.js';
import type { Attempt, Attempts } from './attempts.js';
import { type CloseCommand, type Command, isRoutine, keyOf, orderKey } from './command.js';
import type { EnforcerHost } from './host.js';
import type { LimitProbe } from './limit-probe.js';
import { Placings } from './placings.js';
import { ROUTINE_PACE_MS, retryDelayMs } from './retry-delay.js';

/** An order whose placing went unanswered may still turn up. */
const UNCLEAR_PLACE_MS = 2_000;
/** A retry that is further off than this is not waited for before the trader is told. */
const PROMPT_RETRY_MS = 5_000;

const NO_EFFECT: Trouble = { code: 'no_effect', message: 'The gateway has not carried out the last request' };

type OrderCommand = Exclude<Command, CloseCommand>;

/** The position or the order was no longer there. That is success, once a read agrees. */
function isGone(error: BrokerError | null): boolean {
  return error?.code === 'no_position' || error?.code === 'order_not_found';
}

/** Sends commands, and decides from each reply what must happen before that command may be tried again. */
export class Sender {
  readonly #host: EnforcerHost;
  readonly #attempts: Attempts;
  readonly #alarms: Alarms;
  readonly #probe: LimitProbe;
  readonly #onChange: () => void;
  #tags = 0;
  #stopped = false;
  readonly placings: Placings;
  /** True while requests that have left are being noted, so the state does not yet show them all. */
  isSending = false;

  constructor(
    host: EnforcerHost,
    attempts: Attempts,
    alarms: Alarms,
    probe: LimitProbe,
    onChange: () => void,
  ) {
    this.#host = host;
    this.placings = new Placings(host);
    this.#attempts = attempts;
    this.#alarms = alarms;
    this.#probe = probe;
    this.#onChange = onChange;
  }

  /** Every request leaves before anything else is done. */
  send(commands: readonly Command[]): void {
    const replies = commands.map((command) => ({ command, reply: this.#request(command) }));
    this.isSending = true;
    for (const { command, reply } of replies) {
      const attempt = this.#attempts.of(keyOf(command));
      attempt.tries++;
      attempt.lastAt = this.#host.clock.now();
      if (!isRoutine(command)) void this.#probe.follow(reply);
      if (command.type === 'close') void this.#followClose(command, attempt, reply);
      else void this.#followOrder(command, attempt, reply);
    }
    this.isSending = false;
  }

  stop(): void {
    this.#stopped = true;
  }

  #request(command: Command): BrokerResult<unknown> {
    const { broker, clock } = this.#host;
    const { id } = this.#host.state();
    switch (command.type) {
      case 'close': {
        const { position, size } = command;
        const part = size < Math.abs(position.size) ? size : undefined;
        return broker.closePosition(id, position.contractId, part);
      }
      case 'cancel':
        return broker.cancelOrder(id, command.order.id);
      case 'modify':
        return broker.modifyOrder(id, command.order.id, command.change, command.routine ? 'verify' : 'exit');
      case 'place': {
        const tag = `${COVER_TAG_PREFIX}${clock.now().toString(36)}-${++this.#tags}`;
        const reply = broker.placeOrder({ ...command.request, tag }, 'exit');
        void this.placings.follow(keyOf(command), tag, reply);
        return reply;
      }
    }
  }

  /** A close is followed in the state, which may learn of its fill before the reply comes. */
  async #followClose(command: CloseCommand, attempt: Attempt, reply: BrokerResult<unknown>): Promise<void> {
    const { clock } = this.#host;
    const { position, size, purpose } = command;
    // A close of a position that has changed size is a new matter.
    const isRetry = attempt.size === position.size;
    if (!isRetry) attempt.tries = 1;
    if (!isRetry && !attempt.wasRefused) attempt.failures = 0;
    attempt.size = position.size;
    this.#host.closing(purpose.since, !isRetry, reply);

    const { revision, ledger } = this.#host.state();
    const closeId = Math.max(revision, ...ledger.closes.map((close) => close.id)) + 1;
    attempt.closeId = closeId;
    this.#host.dispatch({ type: 'close.sent', at: clock.now(), closeId, position: refOf(position), size });
    // If a fault kept it out of the state, the plan would send it again at once, and for ever.
    const isNoted = this.#host.state().ledger.closes.some((close) => close.id === closeId);
    if (!isNoted) this.#attempts.pause(attempt, CLOSE_PATIENCE_MS);
    if (isRetry && !attempt.wasRefused) this.#noteFailure(command, attempt, NO_EFFECT, 0);

    const result = await reply;
    if (this.#stopped) return;
    const error = result.isErr() ? result.error : null;
    const delayMs = this.#noteReply(command, attempt, error);
    attempt.awaitsRead = isGone(error);
    if (error?.retrySafe || attempt.tries > 1) this.#attempts.pause(attempt, delayMs);
    const failure = error?.retrySafe ? 'refused' : 'unclear';
    this.#host.dispatch({
      type: 'close.answered',
      at: clock.now(),
      closeId,
      outcome: error ? failure : 'accepted',
    });
  }

  async #followOrder(command: OrderCommand, attempt: Attempt, reply: BrokerResult<unknown>): Promise<void> {
    attempt.inFlight = true;
    // Only a read that still shows the need proves that a try which was not refused has failed.
    if (!command.routine && attempt.tries > 1 && !attempt.wasRefused)
      this.#noteFailure(command, attempt, attempt.lastError ?? NO_EFFECT, 0);
    const result = await reply;
    if (this.#stopped) return;
    attempt.inFlight = false;
    const error = result.isErr() ? result.error : null;
    const delayMs = this.#noteReply(command, attempt, error);

    if (command.routine) {
      this.#pace(command, attempt, error, delayMs);
    } else {
      attempt.awaitsRead = !attempt.wasRefused;
      if (error || attempt.tries > 1) this.#attempts.pause(attempt, delayMs);
    }
    // Placing an order counts as its first change.
    if (result.isOk() && typeof result.value === 'number') {
      this.#attempts.pause(this.#attempts.of(orderKey(result.value)), ROUTINE_PACE_MS);
    }
    this.#onChange();
  }

  /** Returns how long to wait before another try, should one be needed. */
  #noteReply(command: Command, attempt: Attempt, error: BrokerError | null): number {
    const { accountId, rule, at } = aboutCommand(this.#host, command);
    const outcome = error?.code ?? 'accepted';
    const state = this.#host.state();
    this.#host.logger.info({ accountId, rule, outcome }, `request sent: ${describeCommand(command, state)}`);

    const delayMs = retryDelayMs(state, command, error, attempt, at);
    const isRefused = error?.retrySafe === true && !isGone(error);
    attempt.wasRefused = isRefused;
    attempt.lastError = error;
    attempt.goneSince = isGone(error) ? (attempt.goneSince ?? at) : null;
    if (isRefused) this.#noteFailure(command, attempt, error, delayMs);
    // A probe of the rate limit says nothing about the request, so it earns no longer wait.
    if (error?.code === 'rate_limited') attempt.tries = 1;
    return delayMs;
  }

  /** Someone who is told to close by hand just as the retry works opens a position, so the first retry gets its chance. */
  #noteFailure(command: Command, attempt: Attempt, trouble: Trouble, retryInMs: number): void {
    const { goneSince } = attempt;
    // The gateway says that it has gone, so the list that still shows it may only be behind.
    if (goneSince !== null && Math.abs(this.#host.clock.now() - goneSince) < LIST_LAG_MS) return;
    attempt.failures++;
    if (attempt.failures > 1 || retryInMs > PROMPT_RETRY_MS) this.#alarms.raise(command, trouble);
  }

  #pace(command: OrderCommand, attempt: Attempt, error: BrokerError | null, retryMs: number): void {
    if (error) {
      // A stop whose placing keeps going unanswered is as missing as one that is refused.
      if (!error.retrySafe) this.#noteFailure(command, attempt, error, 0);
      const leastMs = command.type === 'place' ? UNCLEAR_PLACE_MS : ROUTINE_PACE_MS;
      this.#attempts.pause(attempt, Math.max(leastMs, retryMs));
      return;
    }
    attempt.tries = 0;
    attempt.failures = 0;
    this.#alarms.clear(keyOf(command));
    this.#attempts.pause(attempt, ROUTINE_PACE_MS);
    const about = aboutCommand(this.#host, command);
    const durationMs = about.at - command.purpose.since;
    this.#host.emit({ type: 'enforcement.completed', severity: 'info', ...about, durationMs });
  }
}
