import type { Priority, Rows } from '@riskrail/core';
import { err, ok, type Result } from 'neverthrow';
import type { z } from 'zod';
import type { Diagnostics } from '../api/diagnostics.js';
import { type GatewayError, type GatewayErrorCode, type GatewayResult, gatewayError } from '../api/errors.js';
import { describeIssues } from '../api/options.js';
import { isAborted, pause, type Signals, unlessAborted } from '../timing/waiting.js';
import type { Call } from '../wire/calls.js';
import { parseRows } from '../wire/fields.js';
import type { BotUse } from './bot-share.js';
import type { HttpOutcome, HttpReply, HttpRequest } from './http.js';
import type { Line } from './line.js';
import type { Grant, LoginSession } from './login-session.js';
import { readReply, statusError } from './replies.js';

/** How long a read may queue and take, and how it is retried. */
export interface Patience {
  readonly queueMs: number;
  readonly timeoutMs: number;
  readonly retryDelaysMs: readonly number[];
  readonly retryOn: readonly GatewayErrorCode[];
}

/** On whose behalf a call is made. */
export interface CallContext {
  readonly priority: Priority;
  readonly signals: Signals;
  readonly patience: Patience;
  /** Set when the call is made for a bot. */
  readonly share?: BotUse;
  readonly onUnreadable?: (message: string) => void;
}

type Errand = Pick<Call<unknown, unknown>, 'name' | 'write'> & Pick<HttpRequest, 'asText'>;

const WRITE_TIMEOUT_MS = 4_000;
/** An order that waits longer meets another market than the one it was meant for. */
const WRITE_QUEUE_MS = 1_000;
const PING = 'Status/ping';

/** Takes a call through validation, the budget, the session and retries. */
export class Caller {
  readonly #line: Line;
  readonly #session: LoginSession;
  readonly #diagnostics: Diagnostics;

  constructor(line: Line, session: LoginSession, diagnostics: Diagnostics) {
    this.#line = line;
    this.#session = session;
    this.#diagnostics = diagnostics;
  }

  /** An exit is with undici by the time this returns: nothing on its way is awaited. */
  async call<Request, Reply>(
    call: Call<Request, Reply>,
    request: Request,
    context: CallContext,
  ): GatewayResult<Reply> {
    // zod would otherwise compile the schema on first use, ahead of the first close.
    const body = call.request.safeParse(request, { jitless: true });
    if (!body.success) return err(gatewayError('invalid_request', describeIssues(body.error)));

    const attempt = async (): GatewayResult<Reply> =>
      readReply(call, await this.#authorized(call, body.data, context), this.#diagnostics);
    let result = await attempt();
    const { retryDelaysMs, retryOn } = context.patience;
    for (const delayMs of call.write ? [] : retryDelaysMs) {
      if (result.isOk() || !retryOn.includes(result.error.code)) break;
      if (delayMs > 0) await pause(this.#diagnostics.clock, delayMs, context.signals);
      result = await attempt();
    }
    return result;
  }

  /** A read whose reply is wanted as text, whatever its status. One retry covers a socket that was closed while idle. */
  async readText(name: string, body: object, context: CallContext): GatewayResult<HttpReply> {
    const attempt = async (): GatewayResult<HttpReply> =>
      (await this.#authorized({ name, asText: true }, body, context)).mapErr(({ error }) => error);
    const result = await attempt();
    return result.isErr() && result.error.code === 'network' ? attempt() : result;
  }

  /** Reads a reply's rows, and reports any that had to be skipped. */
  rows<Row>(
    what: string,
    schema: z.ZodType<Row>,
    inputs: readonly unknown[],
    context: CallContext,
  ): Rows<Row> {
    const { rows, problem } = parseRows(schema, inputs);
    if (problem !== null) {
      const message = `Skipped ${inputs.length - rows.length} of ${inputs.length} ${what} as unreadable (${problem})`;
      this.#diagnostics.log('warn', {}, message);
      context.onUnreadable?.(message);
    }
    return { rows, complete: problem === null };
  }

  async ping(context: CallContext): GatewayResult<void> {
    const { signals, patience } = context;
    const refusal = await this.#queue(PING, patience.queueMs, context);
    if (refusal) return err(refusal);
    const request = { name: PING, body: null, token: null, timeoutMs: patience.timeoutMs, signals };
    const outcome = await this.#line.sendCounted(request);
    if (outcome.isErr()) return err(outcome.error.error);
    return outcome.value.status < 300 ? ok() : err(statusError(PING, outcome.value.status));
  }

  /** A 401 proves that nothing happened, so even a write is sent again after the shared login. */
  async #authorized(call: Errand, body: unknown, context: CallContext): Promise<HttpOutcome> {
    if (isAborted(context.signals)) return err({ error: gatewayError('aborted'), sent: false });
    let token = context.priority === 'exit' ? this.#session.token : null;
    if (token === null) {
      const granted = await tokenOf(this.#session.grant(), context);
      if (granted.isErr()) return err({ error: granted.error, sent: false });
      token = granted.value;
    }
    let outcome = await this.#send(call, body, token, context);
    if (outcome.isOk() && outcome.value.status === 401 && !isAborted(context.signals)) {
      const replaced = await tokenOf(this.#session.replace(token), context);
      if (replaced.isErr()) return err({ error: replaced.error, sent: false });
      outcome = await this.#send(call, body, replaced.value, context);
    }
    return outcome;
  }

  async #send(call: Errand, body: unknown, token: string, context: CallContext): Promise<HttpOutcome> {
    const { priority, signals, patience } = context;
    if (isAborted(signals)) return err({ error: gatewayError('aborted'), sent: false });
    const timeoutMs = call.write ? WRITE_TIMEOUT_MS : patience.timeoutMs;
    const request = {
      name: call.name,
      asText: call.asText,
      body,
      token,
      timeoutMs,
      signals,
      urgent: priority === 'exit',
    };
    const isBotsBars = context.share !== undefined && this.#line.budgetFor(call.name) !== this.#line.budget;
    if (request.urgent && !isBotsBars) return this.#sendExit(request, context);

    const refusal = await this.#queue(call.name, call.write ? WRITE_QUEUE_MS : patience.queueMs, context);
    return refusal ? err({ error: refusal, sent: false }) : this.#line.sendCounted(request);
  }

  /** Our count is an estimate, and a 429 costs less than a close held back in vain. So only a bot's exit asks first. */
  async #sendExit(request: HttpRequest, { share }: CallContext): Promise<HttpOutcome> {
    const { bots } = this.#line;
    if (share && !bots.admitExit()) return err({ error: notSent(request.name), sent: false });
    const outcome = await this.#line.sendNow(request);
    if (!share && outcome.isOk() && outcome.value.status === 429) bots.noteExitRefused();
    return outcome;
  }

  /** Resolves to null once the budget has counted the request. */
  async #queue(name: string, maxWaitMs: number, context: CallContext): Promise<GatewayError | null> {
    const { priority, signals, share } = context;
    const budget = this.#line.budgetFor(name);
    const isFromShare = budget === this.#line.budget && (share === 'bot' || share === 'bot_read');
    const granted = isFromShare
      ? await this.#line.bots.take(share, maxWaitMs, signals)
      : await budget.take(share ? 'normal' : priority, maxWaitMs, signals);
    if (isAborted(signals)) return gatewayError('aborted');
    return granted ? null : notSent(name);
  }
}

function notSent(name: string): GatewayError {
  return gatewayError('rate_limited', `${name} was not sent`);
}

async function tokenOf(
  grant: GatewayResult<Grant>,
  { signals }: CallContext,
): Promise<Result<string, GatewayError>> {
  const granted = await unlessAborted(grant, signals);
  return granted ? granted.map(({ token }) => token) : err(gatewayError('aborted'));
}
