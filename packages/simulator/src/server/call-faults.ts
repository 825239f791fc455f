import { type CallName, requireCallName } from '../venue/requests.js';
import type { WireRecord } from '../venue/wire.js';

/** One call by name, or `*` for any. */
export type CallPattern = CallName | '*';

/** Which requests a fault strikes. */
export interface FaultScope {
  /** How many. `Infinity` lasts until the fault is removed. Default: 1. */
  times?: number;
  /** Only requests for this account. */
  accountId?: number;
}

/** An HTTP failure, or a refusal inside an HTTP 200. */
export type Failure =
  { status: number; retryAfterSeconds?: number } | { errorCode: number; errorMessage?: string };

/** What the client gets in place of its reply: a broken connection, nothing at all, or a failure. */
export type LostReply = 'reset' | 'hang' | Failure;

export type CallFault =
  | { kind: 'fail'; failure: Failure }
  | { kind: 'lose'; instead: LostReply }
  | { kind: 'hold-request' | 'hold-reply'; hold: (resume: () => void) => void };

interface ArmedFault {
  call: CallPattern;
  accountId: number | undefined;
  timesLeft: number;
  fault: CallFault;
}

/** The faults that wait for a request. Each request takes the oldest one that fits. */
export class CallFaults {
  readonly latencyMs = new Map<CallPattern, number>();
  dateSkewMs = 0;
  readonly #armed = new Set<ArmedFault>();
  #usedConnections = new WeakSet<object>();
  #deadConnections: WeakSet<object>[] = [];

  /** Kills every connection that has carried a request so far. */
  silenceConnections(): void {
    this.#deadConnections.push(this.#usedConnections);
    this.#usedConnections = new WeakSet();
  }

  /** Whether a request on this connection gets through. */
  carries(connection: object): boolean {
    if (this.#deadConnections.some((dead) => dead.has(connection))) return false;
    this.#usedConnections.add(connection);
    return true;
  }

  arm(call: CallPattern, fault: CallFault, { times = 1, accountId }: FaultScope): () => void {
    if (call !== '*') requireCallName(call);
    const armed = { call, accountId, timesLeft: times, fault };
    if (times > 0) this.#armed.add(armed);
    return () => void this.#armed.delete(armed);
  }

  take(call: CallName, body: WireRecord): CallFault | undefined {
    for (const armed of this.#armed) {
      if (armed.call !== '*' && armed.call !== call) continue;
      if (armed.accountId !== undefined && armed.accountId !== accountOf(body)) continue;
      armed.timesLeft -= 1;
      if (armed.timesLeft <= 0) this.#armed.delete(armed);
      return armed.fault;
    }
    return undefined;
  }

  clear(): void {
    this.#armed.clear();
    this.#deadConnections = [];
    this.latencyMs.clear();
    this.dateSkewMs = 0;
  }
}

function accountOf(body: WireRecord): unknown {
  return body.accountId ?? (body.filter as WireRecord | null | undefined)?.accountId;
}
