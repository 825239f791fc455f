import { type Clock, messageOf, type StreamState } from '@riskrail/core';
import type { Diagnostics, HubTraffic } from '../api/diagnostics.js';
import type { GatewayResult } from '../api/errors.js';
import type { Grant, TokenSource } from '../rest/login-session.js';
import { every, type Stop, stopAll } from '../timing/waiting.js';
import { Backoff, STEADY_AFTER_MS } from './backoff.js';
import { type HubHandler, HubSocket } from './socket.js';
import { Subscribers } from './subscribers.js';
import { argumentsOf, type Topic, Topics } from './topics.js';

export interface HubStatus {
  /** `up` once the gateway has answered every subscription. */
  readonly state: StreamState;
  readonly reason: string | null;
  /** Failed attempts in a row. */
  readonly failures: number;
  /** The gateway accepted the socket, and then closed it within seconds or never answered on it. */
  readonly cutShort?: true;
}

export const FED = Symbol('fed');

export type HubPhase = 'DISCONNECTED' | 'CONNECTING' | 'HANDSHAKE_SENT' | 'SUBSCRIBE_SENT' | 'SUBSCRIBED';

/** A method that we have called, or an event that the hub has sent, as it was on the wire. */
export interface HubMessage {
  readonly direction: HubTraffic['direction'];
  readonly name: string;
  readonly args: readonly unknown[];
}

export interface HubOptions {
  readonly name: HubTraffic['channel'];
  /** False when the hub is switched off, and `FED` when a bot has the socket. */
  readonly url: string | false | typeof FED;
  readonly tokens: TokenSource;
  readonly diagnostics: Diagnostics;
  readonly handlers: Readonly<Record<string, HubHandler>>;
}

const ATTEMPT_DEADLINE_MS = 15_000;
const ANSWER_DEADLINE_MS = 15_000;
const SILENCE_LIMIT_MS = 20_000;
const WATCHDOG_INTERVAL_MS = 1_000;
/** A socket that the gateway closes this soon after `GatewayLogout` has been evicted. Most live on. */
export const EVICTION_WITHIN_MS = 5_000;
const NOT_STARTED: HubStatus = { state: 'down', reason: null, failures: 0 };
const EVICTED =
  'The gateway ended this session, after a sign-in or because another program has connected with the same login. ' +
  'If one has, close it, share one client with it, or switch this hub off.';

/** One try at a socket, and then that socket's life. */
interface Attempt {
  socket: HubSocket | null;
  grant: Grant | null;
  isAccepted: boolean;
  upSince: number | null;
  /** When `GatewayLogout` last came. */
  noticeAt: number | null;
  /** Cancels the deadline, or later the watchdog. */
  stopTimer: Stop;
}

/** Keeps one socket to a hub open and subscribed, for as long as anyone holds it. */
export class Hub {
  status: HubStatus;
  phase: HubPhase = 'DISCONNECTED';
  readonly topics: Topics;
  readonly onStatus: Subscribers<HubStatus>;
  readonly onPhase: Subscribers<HubPhase>;
  /** Every subscription has been answered, on a socket that was already up. */
  readonly onSettled: Subscribers<void>;
  /** `GatewayLogout` has come. */
  readonly onNotice: Subscribers<void>;
  /** Hears an event after its handler has. `GatewayLogout` is left out. */
  readonly onMessage: Subscribers<HubMessage>;
  readonly onRefused: Subscribers<string>;
  readonly onUnreadable: Subscribers<string>;
  readonly #options: HubOptions;
  readonly #clock: Clock;
  #backoff = new Backoff();
  #holders = 0;
  #isSuspended = false;
  #attempt: Attempt | null = null;
  #cancelRetry: Stop | null = null;

  constructor(options: HubOptions) {
    const { diagnostics } = options;
    this.#options = options;
    this.#clock = diagnostics.clock;
    this.status = options.url === false ? { state: 'off', reason: null, failures: 0 } : NOT_STARTED;
    this.onStatus = new Subscribers(diagnostics);
    this.onPhase = new Subscribers(diagnostics);
    this.onSettled = new Subscribers(diagnostics);
    this.onNotice = new Subscribers(diagnostics);
    this.onMessage = new Subscribers(diagnostics);
    this.onRefused = new Subscribers(diagnostics);
    this.onUnreadable = new Subscribers(diagnostics);
    this.topics = new Topics(this.#clock, {
      onRefused: (message) => this.#warn(this.onRefused, message),
      onSettled: () => this.#settle(),
    });
  }

  get inUse(): boolean {
    return this.#holders > 0;
  }

  get isFed(): boolean {
    return this.#options.url === FED;
  }

  handles(event: string): boolean {
    return Object.hasOwn(this.#options.handlers, event);
  }

  feed(event: string, first: unknown, second: unknown): void {
    this.#options.handlers[event]?.(first, second);
  }

  /** @param reason why the bot's socket is down. Null when it is up, which after a reconnect still ends a gap. */
  setFedState(reason: string | null): void {
    if (reason !== null || this.status.state === 'up') {
      this.#enter('DISCONNECTED');
      this.#report('down', reason ?? 'The bot has connected again.');
    }
    if (reason !== null) return;
    this.#enter('SUBSCRIBED');
    this.#report('up', null);
  }

  /** Keeps the socket open, and these subscriptions on it, until the returned function is called. */
  hold(...topics: Topic[]): Stop {
    const stops = topics.map((topic) => this.topics.add(topic));
    this.#holders += 1;
    if (this.#holders === 1) this.#connect();
    return stopAll(() => this.#release(), ...stops);
  }

  /** Closes the socket until `resume`, so that what our own login does to it is not taken for an eviction. */
  suspend(): void {
    if (this.isFed) return;
    this.#isSuspended = true;
    this.#cancelRetry?.();
    this.#end();
    this.#enter('DISCONNECTED');
    if (this.status.state === 'up') this.#report('down', 'Logging in again.');
  }

  /** Connects at once, whatever the hub was waiting for. */
  resume(): void {
    this.#isSuspended = false;
    this.#backoff = new Backoff();
    this.#connect();
  }

  reportUnreadable(event: string, problem: string): void {
    this.#warn(this.onUnreadable, `Skipped an unreadable ${event} row (${problem})`);
  }

  #warn(listeners: Subscribers<string>, message: string): void {
    this.#options.diagnostics.log('warn', { hub: this.#options.name }, message);
    listeners.emit(message);
  }

  #release(): void {
    this.#holders -= 1;
    if (this.#holders > 0 || this.status.state === 'off' || this.isFed) return;
    this.#cancelRetry?.();
    this.#backoff = new Backoff();
    this.status = NOT_STARTED;
    this.#end();
    this.#enter('DISCONNECTED');
  }

  #connect(): void {
    // A listener may have released the hub, or restarted it, since this was planned.
    if (this.status.state === 'off' || this.isFed || !this.inUse || this.#attempt || this.#isSuspended)
      return;
    this.#cancelRetry?.();
    const stopTimer = this.#clock.after(ATTEMPT_DEADLINE_MS, () => this.#lose('Connecting took too long.'));
    const attempt: Attempt = {
      socket: null,
      grant: null,
      isAccepted: false,
      upSince: null,
      noticeAt: null,
      stopTimer,
    };
    this.#attempt = attempt;
    void this.#open(attempt, this.#options.tokens.grant());
    this.#enter('CONNECTING');
  }

  async #open(attempt: Attempt, granting: GatewayResult<Grant>): Promise<void> {
    const granted = await granting;
    if (this.#attempt !== attempt) return;
    if (granted.isErr()) return this.#lose(granted.error.message);
    const { url, tokens } = this.#options;
    const { token } = granted.value;
    const isFirstToken = attempt.grant === null;
    attempt.grant = granted.value;
    try {
      const socket: HubSocket = new HubSocket({
        url: String(url),
        token,
        clock: this.#clock,
        handlers: this.#handlers(attempt),
        onOpen: () => {
          attempt.isAccepted = true;
          this.#enter('HANDSHAKE_SENT');
        },
        onReady: () => this.#subscribe(socket),
        onLost: (reason, status) => {
          if (status === 401 && isFirstToken) void this.#open(attempt, tokens.replace(token));
          else this.#lose(reason);
        },
      });
      attempt.socket = socket;
    } catch (thrown) {
      this.#lose(messageOf(thrown));
    }
  }

  #handlers(attempt: Attempt): Record<string, HubHandler> {
    const { name, handlers, diagnostics } = this.#options;
    const traced = (event: string, handle: HubHandler): HubHandler => {
      return (first, second) => {
        handle(first, second);
        this.#trace('received', event, argumentsOf(first, second));
      };
    };
    const tracesData = name === 'user' || diagnostics.tracesMarketData;
    const takeNotice = (): void => {
      attempt.noticeAt = this.#clock.now();
      this.onNotice.emit();
    };
    const all: Record<string, HubHandler> = { GatewayLogout: traced('GatewayLogout', takeNotice) };
    for (const [event, handle] of Object.entries(handlers)) {
      const announced: HubHandler = (first, second) => {
        handle(first, second);
        if (this.onMessage.size === 0) return;
        this.onMessage.emit({ direction: 'received', name: event, args: argumentsOf(first, second) });
      };
      all[event] = tracesData ? traced(event, announced) : announced;
    }
    return all;
  }

  #trace(direction: HubTraffic['direction'], name: string, args: readonly unknown[]): void {
    const { name: channel, diagnostics } = this.#options;
    diagnostics.trace({ channel, at: this.#clock.now(), direction, name, arguments: args });
  }

  #subscribe(socket: HubSocket): void {
    this.topics.attach(async (method, args) => {
      const answer = socket.invoke(method, args);
      this.#trace('sent', method, args);
      this.onMessage.emit({ direction: 'sent', name: method, args });
      const complaint = await answer;
      return complaint && this.#options.diagnostics.quote(complaint);
    });
    this.#enter('SUBSCRIBE_SENT');
    if (this.topics.settled) this.#settle();
  }

  #settle(): void {
    const attempt = this.#attempt;
    if (!attempt?.socket) return;
    if (attempt.upSince !== null) {
      this.onSettled.emit();
      return;
    }
    const { socket } = attempt;
    attempt.upSince = this.#clock.now();
    attempt.stopTimer();
    attempt.stopTimer = every(this.#clock, WATCHDOG_INTERVAL_MS, () => this.#watch(attempt, socket));
    this.#backoff.failures = 0;
    this.#enter('SUBSCRIBED');
    if (this.#attempt === attempt) this.#report('up', null);
  }

  #watch(attempt: Attempt, socket: HubSocket): void {
    const now = this.#clock.now();
    // A clock that was set back must not excuse a long silence.
    socket.heardAt = Math.min(socket.heardAt, now);
    if (now - socket.heardAt >= SILENCE_LIMIT_MS) this.#lose('The socket was silent for 20 s.');
    else if (this.topics.isOverdue(ANSWER_DEADLINE_MS))
      this.#lose('The gateway did not answer a subscription.');
    else if (attempt.grant && now >= attempt.grant.renewAt) void this.#renew(attempt, attempt.grant);
    else this.topics.retryRefused();
  }

  /** Nobody knows what a socket does when its token expires, so none lives that long. */
  async #renew(attempt: Attempt, old: Grant): Promise<void> {
    attempt.grant = null;
    const grant = (await this.#options.tokens.grant()).unwrapOr(old);
    if (this.#attempt !== attempt) return;
    if (grant.token === old.token) attempt.grant = grant;
    else this.#lose('Reconnecting with a renewed token.');
  }

  #lose(reason: string): void {
    const { isAccepted = false, noticeAt = null } = this.#attempt ?? {};
    const livedMs = this.#end();
    const isCutShort = isAccepted && (livedMs ?? 0) < STEADY_AFTER_MS;
    if (noticeAt !== null && Math.abs(this.#clock.now() - noticeAt) <= EVICTION_WITHIN_MS) {
      this.#retry('evicted', EVICTED, this.#backoff.afterEviction(livedMs ?? 0), isCutShort);
      return;
    }
    const delayMs = livedMs === null ? this.#backoff.afterFailure() : this.#backoff.afterDrop(livedMs);
    this.#retry('down', this.#options.diagnostics.quote(reason), delayMs, isCutShort);
  }

  #retry(state: StreamState, reason: string, delayMs: number, isCutShort: boolean): void {
    if (delayMs > 0) this.#cancelRetry = this.#clock.after(delayMs, () => this.#connect());
    this.#enter('DISCONNECTED');
    if (this.inUse) this.#report(state, reason, isCutShort);
    if (delayMs === 0) this.#connect();
  }

  /** Ends the attempt. Returns how long its socket was up, or null if it never was. */
  #end(): number | null {
    const upSince = this.#attempt?.upSince ?? null;
    this.#attempt?.stopTimer();
    this.#attempt?.socket?.close();
    this.#attempt = null;
    this.topics.detach();
    return upSince === null ? null : this.#clock.now() - upSince;
  }

  #enter(phase: HubPhase): void {
    if (this.phase === phase) return;
    this.phase = phase;
    this.onPhase.emit(phase);
  }

  #report(state: StreamState, reason: string | null, isCutShort = false): void {
    const { name, diagnostics } = this.#options;
    this.status = { state, reason, failures: this.#backoff.failures, ...(isCutShort && { cutShort: true }) };
    diagnostics.log('debug', { hub: name, ...this.status }, `The ${name} hub is ${state}`);
    this.onStatus.emit(this.status);
  }
}
