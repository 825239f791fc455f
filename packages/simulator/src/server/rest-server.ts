import type { IncomingMessage, OutgoingHttpHeaders, ServerResponse } from 'node:http';
import { negotiation } from '@riskrail/signalr-server';
import type { SimulatorClock } from '../venue/clock.js';
import { BadRequestError, boundBody, type CallName, callNamed } from '../venue/requests.js';
import type { Venue } from '../venue/venue.js';
import { refused, type WireRecord, type WireReply } from '../venue/wire.js';
import { type CallFault, CallFaults, type Failure } from './call-faults.js';
import { type RateLimit, RateWindow } from './rate-limit.js';
import { RequestLog } from './request-log.js';

/** The REST side's options. */
export interface RestOptions {
  /** For all calls but bars, together. Default: 200 in 60 s. */
  rateLimit?: RateLimit | false;
  /** For `History/retrieveBars`. Default: 50 in 30 s. */
  barsRateLimit?: RateLimit | false;
  /** Whether a 429 carries `Retry-After`. Default: true. */
  retryAfter?: boolean;
  /** A longer `customTag` gets an empty HTTP 500, as it reportedly does past 64. Default: no limit. */
  maxTagLength?: number;
}

const MAX_BODY_BYTES = 64 * 1024;
const API_PATH = /^\/api\/(.*?)\/?$/i;

// Not every SignalR client can skip negotiation. The token is checked when the socket opens.
const NEGOTIATE_PATH = /^\/hubs\/(user|market|chart)\/negotiate\/?$/i;

interface Call {
  name: CallName;
  body: WireRecord;
  token: string;
  at: number;
}

interface Answer {
  status: number;
  reply?: WireReply;
  text?: string;
  retryAfterSeconds?: number;
}

/** Puts HTTP in front of the venue: tokens, rate limits, the log and faults. */
export class RestServer {
  readonly log = new RequestLog();
  readonly faults = new CallFaults();
  readonly #venue: Venue;
  readonly #clock: SimulatorClock;
  readonly #window: RateWindow | null;
  readonly #barsWindow: RateWindow | null;
  readonly #retryAfter: boolean;
  readonly #maxTagLength: number;

  constructor(venue: Venue, clock: SimulatorClock, options: RestOptions) {
    const { rateLimit = { requests: 200, windowMs: 60_000 } } = options;
    const { barsRateLimit = { requests: 50, windowMs: 30_000 } } = options;
    this.#venue = venue;
    this.#clock = clock;
    this.#window = rateLimit ? new RateWindow(rateLimit) : null;
    this.#barsWindow = barsRateLimit ? new RateWindow(barsRateLimit) : null;
    this.#retryAfter = options.retryAfter ?? true;
    this.#maxTagLength = options.maxTagLength ?? Number.POSITIVE_INFINITY;
  }

  handle(request: IncomingMessage, response: ServerResponse): void {
    if (!this.faults.carries(request.socket)) return;
    const [path = ''] = (request.url ?? '').split('?');
    const [, written = ''] = API_PATH.exec(path) ?? [];
    const name = callNamed(written);
    if (written.toLowerCase() === 'status/ping') {
      this.#send(response, { status: 200, text: 'pong' });
    } else if (NEGOTIATE_PATH.test(path)) {
      this.#send(response, { status: 200, text: JSON.stringify(negotiation()) });
    } else if (!name) {
      this.#send(response, { status: 404, text: 'No such call. Paths look like /api/Account/search.' });
    } else if (request.method !== 'POST') {
      this.#send(response, { status: 405, text: `${name} takes POST.` });
    } else {
      this.#read(name, request, response);
    }
  }

  #read(name: CallName, request: IncomingMessage, response: ServerResponse): void {
    const chunks: Buffer[] = [];
    let bytes = 0;
    request.on('data', (chunk: Buffer) => {
      bytes += chunk.length;
      if (bytes <= MAX_BODY_BYTES) chunks.push(chunk);
      else if (!response.headersSent) {
        response.setHeader('connection', 'close');
        this.#send(response, {
          status: 413,
          text: `A request body may have ${MAX_BODY_BYTES} bytes at most.`,
        });
      }
    });
    request.on('end', () => {
      if (bytes > MAX_BODY_BYTES) return;
      const body = boundBody(name, parseBody(Buffer.concat(chunks).toString())) as WireRecord | null;
      const token = /^Bearer (.+)$/i.exec(request.headers.authorization ?? '')?.[1] ?? '';
      if (body) this.#receive({ name, body, token, at: this.#clock.now() }, response);
      else this.#send(response, { status: 400, text: 'The body must be a JSON object.' });
    });
  }

  #receive(call: Call, response: ServerResponse): void {
    const refusal = this.#turnAway(call);
    const fault = refusal ? undefined : this.faults.take(call.name, call.body);
    const serve = (): void => {
      const answer = refusal ?? (fault?.kind === 'fail' ? failed(fault.failure) : this.#carryOut(call));
      this.#deliver(response, answer, fault);
      const body = 'apiKey' in call.body ? { ...call.body, apiKey: '[redacted]' } : call.body;
      const errorCode = answer.reply?.errorCode ?? null;
      this.log.add({ call: call.name, body, at: call.at, status: answer.status, errorCode });
    };
    const delayMs = this.faults.latencyMs.get(call.name) ?? this.faults.latencyMs.get('*') ?? 0;
    if (fault?.kind === 'hold-request') fault.hold(serve);
    else if (delayMs > 0) this.#clock.after(delayMs, serve);
    else serve();
  }

  #turnAway({ name, token, at }: Call): Answer | undefined {
    if (name !== 'Auth/loginKey' && !this.#venue.acceptsToken(token)) return { status: 401 };
    const window = name === 'History/retrieveBars' ? this.#barsWindow : this.#window;
    const waitMs = window?.admit(at) ?? 0;
    if (waitMs === 0) return undefined;
    return { status: 429, retryAfterSeconds: this.#retryAfter ? Math.ceil(waitMs / 1000) : undefined };
  }

  #carryOut({ name, body, token }: Call): Answer {
    if (typeof body.customTag === 'string' && body.customTag.length > this.#maxTagLength)
      return { status: 500 };
    try {
      return { status: 200, reply: this.#venue.call(name, body, token) };
    } catch (error) {
      // Anything else comes from a script's own listener, and must fail that script loudly.
      if (!(error instanceof BadRequestError)) throw error;
      return { status: 400, text: JSON.stringify({ status: 400, errors: { request: [error.message] } }) };
    }
  }

  #deliver(response: ServerResponse, answer: Answer, fault: CallFault | undefined): void {
    if (fault?.kind === 'hold-reply') fault.hold(() => this.#send(response, answer));
    else if (fault?.kind !== 'lose') this.#send(response, answer);
    else if (fault.instead === 'reset') response.destroy();
    else if (fault.instead !== 'hang') this.#send(response, failed(fault.instead));
  }

  #send(response: ServerResponse, { status, reply, text = '', retryAfterSeconds }: Answer): void {
    const body = reply ? JSON.stringify(reply) : text;
    // Like the gateway, it labels JSON as plain text for a client that asks for that.
    const isJson = reply && !response.req.headers.accept?.startsWith('text/plain');
    const headers: OutgoingHttpHeaders = {
      'content-type': isJson ? 'application/json; charset=utf-8' : 'text/plain; charset=utf-8',
      'content-length': Buffer.byteLength(body),
      date: new Date(this.#clock.now() + this.faults.dateSkewMs).toUTCString(),
    };
    if (retryAfterSeconds !== undefined) headers['retry-after'] = String(retryAfterSeconds);
    response.writeHead(status, headers).end(body);
  }
}

function failed(failure: Failure): Answer {
  return 'status' in failure
    ? failure
    : { status: 200, reply: refused(failure.errorCode, failure.errorMessage) };
}

function parseBody(text: string): WireRecord | null {
  try {
    const body: unknown = text === '' ? {} : JSON.parse(text);
    return typeof body === 'object' && !Array.isArray(body) ? (body as WireRecord | null) : null;
  } catch {
    return null;
  }
}
