import { messageOf } from '@riskrail/core';
import ky, { type Options } from 'ky';
import { err, ok, type Result } from 'neverthrow';
import { certificateAdvice } from '../api/certificates.js';
import type { Diagnostics } from '../api/diagnostics.js';
import { type GatewayError, gatewayError } from '../api/errors.js';
import { isAborted, onAbort, type Signals } from '../timing/waiting.js';
import type { GatewayClock } from './gateway-clock.js';
import { type Connection, SocketPool } from './socket-pool.js';

export interface HttpRequest {
  /** The path after `/api/`. */
  readonly name: string;
  /** Null makes it a GET. */
  readonly body: unknown;
  readonly token: string | null;
  readonly timeoutMs: number;
  readonly signals: Signals;
  /** Bypasses ky, and takes the freshest socket. */
  readonly urgent?: boolean;
  readonly connection?: Connection;
  /** The reply is only passed on, so no time is spent on parsing it. */
  readonly asText?: boolean;
}

export interface HttpReply {
  readonly status: number;
  readonly retryAfter: string | null;
  readonly date: string | null;
  /** Null when the body is not JSON. */
  readonly json: unknown;
  /** In place of `json`, when the request asked for it. */
  readonly text?: string;
}

export interface HttpFailure {
  readonly error: GatewayError;
  /** False only when it is certain that the gateway saw nothing. */
  readonly sent: boolean;
}

export type HttpOutcome = Result<HttpReply, HttpFailure>;

/** 20,000 bars take about 2 MB. */
const MAX_REPLY_BYTES = 16 * 1024 * 1024;
const NEVER_CONNECTED = ['ECONNREFUSED', 'ENOTFOUND', 'EAI_AGAIN', 'UND_ERR_CONNECT_TIMEOUT'];

class ReplyTooLarge extends Error {}

/** Sends one request and reads its reply, under a deadline. It never retries and never follows a redirect. */
export class Http {
  readonly connections: SocketPool;
  /** Sends everything as exits are sent. Tools that intercept `fetch` then see nothing. */
  skipsKy = false;
  readonly #origin: string;
  readonly #basePath: string;
  readonly #diagnostics: Diagnostics;
  readonly #gatewayClock: GatewayClock;
  readonly #abortsInFlight = new Set<() => void>();

  constructor(apiUrl: string, diagnostics: Diagnostics, gatewayClock: GatewayClock) {
    const { origin, pathname } = new URL(apiUrl);
    this.#origin = origin;
    // People write the address both with and without its `/api`.
    this.#basePath = `${pathname.replace(/(\/api)?\/*$/, '')}/api/`;
    this.#diagnostics = diagnostics;
    this.#gatewayClock = gatewayClock;
    this.connections = new SocketPool(origin, diagnostics.clock);
  }

  async send(request: HttpRequest): Promise<HttpOutcome> {
    if (isAborted(request.signals)) return err({ error: gatewayError('aborted'), sent: false });
    const { connections } = this;
    const { clock } = this.#diagnostics;
    const connection =
      request.connection ?? (request.urgent ? connections.freshest() : connections.nextInTurn());
    connections.occupy(connection);
    const sentAt = clock.now();
    const carriedAt = this.#gatewayClock.carrier();
    const isDirect = request.urgent || this.skipsKy;
    const reply = isDirect ? this.#direct(connection, request) : this.#throughKy(connection, request);
    if (request.urgent) this.#diagnostics.rightOfWay.claim();
    const outcome = await this.#withinDeadline(reply, request);

    if (outcome.isOk()) {
      connections.release(connection);
      if (isFromGateway(outcome.value)) this.#gatewayClock.observe(outcome.value.date, carriedAt);
    } else {
      // What has not answered since may be as dead, and would cost a close its whole deadline.
      const doubtedTurn = outcome.error.error.code === 'timeout' ? connection.turn : 0;
      void connections.discard((each) => each === connection || (!each.busy && each.turn < doubtedTurn));
    }
    this.#diagnostics.trace({
      channel: 'rest',
      at: sentAt,
      name: request.name,
      request: request.body,
      status: outcome.isOk() ? outcome.value.status : null,
      reply: outcome.isOk() ? outcome.value.json : null,
      error: outcome.isErr() ? outcome.error.error.message : null,
      durationMs: clock.now() - sentAt,
    });
    return outcome;
  }

  /** Aborts what is in flight and closes every socket. A later request opens a new one. */
  close(): Promise<void> {
    for (const abort of this.#abortsInFlight) abort();
    return this.connections.discard(() => true);
  }

  #withinDeadline(reply: Promise<HttpReply>, { timeoutMs, signals }: HttpRequest): Promise<HttpOutcome> {
    return new Promise((resolve) => {
      const settle = (outcome: HttpOutcome): void => {
        cancelDeadline();
        stopListening();
        this.#abortsInFlight.delete(abort);
        resolve(outcome);
      };
      const giveUp = (code: 'timeout' | 'aborted'): void =>
        settle(err({ error: gatewayError(code), sent: true }));
      const abort = (): void => giveUp('aborted');
      const cancelDeadline = this.#diagnostics.clock.after(timeoutMs, () => giveUp('timeout'));
      const stopListening = onAbort(signals, abort);
      this.#abortsInFlight.add(abort);
      reply.then(
        (value) => settle(ok(value)),
        (thrown) => settle(err(this.#describe(thrown))),
      );
    });
  }

  /**
   * Median time from the call to a loopback server's handler, on a warm socket under Node 20: node:http 0.33 ms,
   * ky 1.42 ms, undici's dispatcher 0.24 ms. So exits go without ky.
   */
  async #direct({ client }: Connection, request: HttpRequest): Promise<HttpReply> {
    const { statusCode, headers, body } = await client.request({
      path: this.#basePath + request.name,
      ...messageFor(request),
    });
    return {
      status: statusCode,
      retryAfter: headers['retry-after']?.toString() ?? null,
      date: headers.date?.toString() ?? null,
      ...contentOf(await readText(body), request),
    };
  }

  async #throughKy({ client }: Connection, request: HttpRequest): Promise<HttpReply> {
    const { status, headers, body } = await ky(this.#origin + this.#basePath + request.name, {
      ...messageFor(request),
      // Node's types describe its own, older copy of undici.
      dispatcher: client as unknown,
      redirect: 'manual',
      retry: 0,
      timeout: false,
      throwHttpErrors: false,
    } as Options);
    return {
      status,
      retryAfter: headers.get('retry-after'),
      date: headers.get('date'),
      // Cancelling would wait for whoever has cloned the response. A failed read's socket is closed anyway.
      ...contentOf(body ? await readText(body.values({ preventCancel: true })) : '', request),
    };
  }

  #describe(thrown: unknown): HttpFailure {
    if (thrown instanceof ReplyTooLarge) {
      return { error: gatewayError('unreadable_reply', 'it is larger than 16 MB'), sent: true };
    }
    // fetch wraps the socket's error.
    const cause = thrown instanceof Error && thrown.cause instanceof Error ? thrown.cause : thrown;
    const advice = certificateAdvice(cause);
    if (advice) return { error: { ...gatewayError('network'), message: advice }, sent: false };
    const code = cause instanceof Error && 'code' in cause ? String(cause.code) : '';
    return {
      error: gatewayError('network', this.#diagnostics.quote(messageOf(cause))),
      sent: !NEVER_CONNECTED.includes(code),
    };
  }
}

/** An error page or a Wi-Fi portal comes from some other machine, with that machine's clock. */
function isFromGateway({ status, json }: HttpReply): boolean {
  return status < 300 && typeof json === 'object' && json !== null && 'success' in json;
}

interface Message {
  method: 'GET' | 'POST';
  headers: Record<string, string>;
  body?: string;
}

function messageFor({ body, token }: HttpRequest): Message {
  const headers: Message['headers'] = { accept: 'application/json', 'user-agent': 'riskrail' };
  if (token !== null) headers.authorization = `Bearer ${token}`;
  if (body === null) return { method: 'GET', headers };
  headers['content-type'] = 'application/json';
  return { method: 'POST', headers, body: JSON.stringify(body) };
}

async function readText(body: AsyncIterable<Uint8Array>): Promise<string> {
  const chunks: Uint8Array[] = [];
  let bytes = 0;
  for await (const chunk of body) {
    bytes += chunk.length;
    if (bytes > MAX_REPLY_BYTES) throw new ReplyTooLarge();
    chunks.push(chunk);
  }
  return new TextDecoder().decode(Buffer.concat(chunks));
}

/** Ignores the content type, since the gateway may label its JSON as plain text. */
function contentOf(text: string, { asText }: HttpRequest): Pick<HttpReply, 'json' | 'text'> {
  if (asText) return { json: null, text };
  try {
    return { json: JSON.parse(text) };
  } catch {
    return { json: null };
  }
}
