import { record } from '@riskrail/signalr-server';
import { requireCallName } from '../venue/requests.js';
import type { LoginRefusal, StaleSocket } from '../venue/sessions.js';
import type { Venue } from '../venue/venue.js';
import type { UserHubEvent } from '../venue/wire.js';
import type { CallFaults, CallPattern, Failure, FaultScope, LostReply } from './call-faults.js';
import type { HubConnection } from './hub-connection.js';
import type { Hubs, Interceptor } from './hubs.js';
import type { ListeningPort } from './listening-port.js';
import type { HubName } from './served-hub.js';

/** Ends a fault. */
export type Restore = () => void;

/** A request or a reply that waits for the script. */
export interface Hold {
  /** Resolves when a request has run into the hold. */
  reached: Promise<void>;
  /** Lets it go on, or removes the hold if nothing has reached it. */
  release(): void;
}

/** User events that wait for the script. */
export interface HeldEvents {
  /** What is held so far. Reorder or remove entries before the release, if you like. */
  events: UserHubEvent[];
  /** Sends the held events and stops holding. */
  release(): void;
}

/** Chooses the user events that a fault strikes. */
export type EventFilter = (event: UserHubEvent) => boolean;

const everyEvent: EventFilter = () => true;

/** Everything that can go wrong between a client and the gateway. */
export interface Faults {
  /** Fails the next request without carrying it out: `{ status: 503 }`, `{ errorCode: 5, times: 3 }`. */
  failNext(call: CallPattern, failure: Failure & FaultScope): Restore;
  /** Carries the next request out, but loses its reply. `instead` defaults to `reset`. */
  loseNextReply(call: CallPattern, options?: FaultScope & { instead?: LostReply }): Restore;
  /** Carries the next request out and keeps its reply, which goes stale, until released. */
  holdNextReply(call: CallPattern, scope?: Pick<FaultScope, 'accountId'>): Hold;
  /** Keeps the next request from being carried out until released, even if the client gives up meanwhile. */
  holdNextRequest(call: CallPattern, scope?: Pick<FaultScope, 'accountId'>): Hold;
  /** Waits this long before carrying out each request, or each of one call. */
  setLatency(delayMs: number, call?: CallPattern): void;
  /** Puts the `Date` header ahead of the clock, or behind it when negative. */
  skewDate(offsetMs: number): void;
  /** Ends every token issued so far, so requests and new sockets get 401. */
  expireTokens(): void;
  /** Refuses logins with this error code. */
  refuseLogins(errorCode: LoginRefusal): Restore;
  /** Resets every connection, and each new one, until `networkUp`. The venue goes on trading. */
  networkDown(): void;
  networkUp(): void;
  /** The REST connections open now stay up and lose every request, as after a change of Wi-Fi. New ones work. */
  silenceConnections(): void;
  /** Cuts the sockets of one hub, or of all, with no close message. */
  dropSockets(hub?: HubName): void;
  /** Turns new sockets away with an HTTP status (default 503). Open ones stay. */
  refuseSockets(hub?: HubName, status?: number): Restore;
  /** The sockets open now stay up, but deliver nothing; with `pings: true`, no events only. New ones work. */
  silenceSockets(hub?: HubName, options?: { pings?: boolean }): Restore;
  /** Sends `GatewayLogout` and closes the sockets, as when another program connects. */
  evictSockets(hub?: HubName): void;
  /** Sends `GatewayLogout`, as when the trader signs in. The sockets go on delivering, until `closeAfterMs` if given. */
  sendLogout(hub?: HubName, options?: { closeAfterMs?: number }): void;
  /**
   * As after someone else's login: the tokens issued so far, and their renewals, still serve REST, but their new
   * sockets are accepted and `closed`, or stay `mute`. A new login's token works.
   */
  staleTokens(sockets: StaleSocket): Restore;
  /** Loses user events, all or those chosen. */
  dropUserEvents(filter?: EventFilter): Restore;
  /** Sends user events twice. */
  repeatUserEvents(filter?: EventFilter): Restore;
  /** Keeps user events back until released. */
  holdUserEvents(filter?: EventFilter): HeldEvents;
  /** Sends an event of your own making to every socket of a hub, subscribed or not. */
  sendEvent(hub: HubName, target: string, ...args: unknown[]): void;
  /** Sends text exactly as given, or an object as one SignalR record. */
  sendRaw(hub: HubName, message: string | object): void;
  /** Ends every fault. What a hold has already caught stays until its own release. */
  clear(): void;
}

interface Parts {
  venue: Venue;
  calls: CallFaults;
  hubs: Hubs;
  listener: ListeningPort;
}

export function createFaults({ venue, calls, hubs, listener }: Parts): Faults {
  const connections = (name?: HubName): HubConnection[] =>
    hubs.select(name).flatMap((hub) => [...hub.connections]);
  const intercept = (filter: EventFilter, handle: (event: UserHubEvent) => void): Restore => {
    const interceptor: Interceptor = (event) => {
      if (!filter(event)) return false;
      handle(event);
      return true;
    };
    hubs.interceptors.add(interceptor);
    return () => void hubs.interceptors.delete(interceptor);
  };
  const setRefusal = (name: HubName | undefined, status: number | null): void => {
    for (const hub of hubs.select(name)) hub.refusalStatus = status;
  };
  const dropSockets = (name?: HubName): void => {
    for (const hub of hubs.select(name)) hub.dropAll();
  };
  const logOut = (name: HubName | undefined, closeAfterMs: number | false): void => {
    for (const hub of hubs.select(name)) {
      for (const connection of hub.connections) hub.logOut(connection, closeAfterMs);
    }
  };
  const sendRaw = (name: HubName, message: string | object): void => {
    const text = typeof message === 'string' ? message : record(message);
    for (const connection of connections(name)) connection.send(text);
  };

  return {
    failNext: (call, failure) => calls.arm(call, { kind: 'fail', failure }, failure),
    loseNextReply: (call, options = {}) =>
      calls.arm(call, { kind: 'lose', instead: options.instead ?? 'reset' }, options),
    holdNextReply: (call, scope) => armHold(calls, 'hold-reply', call, scope?.accountId),
    holdNextRequest: (call, scope) => armHold(calls, 'hold-request', call, scope?.accountId),
    setLatency(delayMs, call = '*') {
      if (call !== '*') requireCallName(call);
      calls.latencyMs.set(call, delayMs);
    },
    skewDate(offsetMs) {
      calls.dateSkewMs = offsetMs;
    },
    expireTokens: () => venue.expireTokens(),
    refuseLogins(errorCode) {
      venue.refuseLogins(errorCode);
      return () => venue.refuseLogins(null);
    },
    networkDown() {
      listener.reachable = false;
      dropSockets();
      listener.resetConnections();
    },
    networkUp() {
      listener.reachable = true;
    },
    silenceConnections: () => calls.silenceConnections(),
    dropSockets,
    refuseSockets(name, status = 503) {
      setRefusal(name, status);
      return () => setRefusal(name, null);
    },
    silenceSockets(name, options) {
      const silenced = connections(name);
      mute(silenced, options?.pings ? 'events' : 'everything');
      return () => mute(silenced, 'nothing');
    },
    evictSockets: (name) => logOut(name, 0),
    sendLogout: (name, options) => logOut(name, options?.closeAfterMs ?? false),
    staleTokens(sockets) {
      venue.staleTokens(sockets);
      return () => venue.staleTokens(null);
    },
    dropUserEvents: (filter = everyEvent) => intercept(filter, () => {}),
    repeatUserEvents: (filter = everyEvent) =>
      intercept(filter, (event) => {
        hubs.sendUserEvent(event);
        hubs.sendUserEvent(event);
      }),
    holdUserEvents(filter = everyEvent) {
      const stopHolding = intercept(filter, (event) => held.events.push(event));
      const held: HeldEvents = {
        events: [],
        release() {
          stopHolding();
          for (const event of held.events.splice(0)) hubs.sendUserEvent(event);
        },
      };
      return held;
    },
    sendEvent: (name, target, ...args) => sendRaw(name, { type: 1, target, arguments: args }),
    sendRaw,
    clear() {
      calls.clear();
      hubs.interceptors.clear();
      venue.refuseLogins(null);
      venue.staleTokens(null);
      listener.reachable = true;
      setRefusal(undefined, null);
      mute(connections(), 'nothing');
    },
  };
}

function mute(connections: HubConnection[], muted: HubConnection['muted']): void {
  for (const connection of connections) connection.muted = muted;
}

function armHold(
  calls: CallFaults,
  kind: 'hold-request' | 'hold-reply',
  call: CallPattern,
  accountId: number | undefined,
): Hold {
  let onReached = (): void => {};
  let resume: (() => void) | undefined;
  let released = false;
  const reached = new Promise<void>((resolve) => {
    onReached = resolve;
  });
  const hold = (proceed: () => void): void => {
    onReached();
    // Under latency, a request can take the hold before the release and arrive here after it.
    if (released) proceed();
    else resume = proceed;
  };
  const disarm = calls.arm(call, { kind, hold }, { accountId });
  return {
    reached,
    release() {
      if (released) return;
      released = true;
      disarm();
      resume?.();
    },
  };
}
