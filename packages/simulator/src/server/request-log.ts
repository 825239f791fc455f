import type { CallName } from '../venue/requests.js';
import type { WireRecord } from '../venue/wire.js';

/** A REST request that the simulator has dealt with. Keys and tokens are never kept. */
export interface LoggedRequest {
  call: CallName;
  body: WireRecord;
  /** When it arrived, by the simulator's clock. */
  at: number;
  /** The HTTP status of its reply, whether or not the reply was then held or lost. */
  status: number;
  /** The reply's `errorCode`, which is 0 on success; null when the status is not 200. */
  errorCode: number | null;
}

/** A call's name, or a test on the whole request. */
export type RequestMatch = CallName | ((request: LoggedRequest) => boolean);

const KEPT_REQUESTS = 10_000;

function matches(request: LoggedRequest, match: RequestMatch | undefined): boolean {
  if (match === undefined) return true;
  return typeof match === 'string' ? request.call === match : match(request);
}

export class RequestLog {
  readonly #requests: LoggedRequest[] = [];
  readonly #listeners = new Set<(request: LoggedRequest) => void>();

  add(request: LoggedRequest): void {
    if (this.#requests.push(request) >= KEPT_REQUESTS * 2) this.#requests.splice(0, KEPT_REQUESTS);
    for (const listener of this.#listeners) listener(request);
  }

  list(match?: RequestMatch): LoggedRequest[] {
    return this.#requests.filter((request) => matches(request, match));
  }

  clear(): void {
    this.#requests.length = 0;
  }

  listen(listener: (request: LoggedRequest) => void): () => void {
    this.#listeners.add(listener);
    return () => void this.#listeners.delete(listener);
  }

  next(match?: RequestMatch, count = 1): Promise<LoggedRequest> {
    let missing = count;
    return new Promise((resolve, reject) => {
      const stopListening = this.listen((request) => {
        try {
          if (!matches(request, match) || --missing > 0) return;
          resolve(request);
        } catch (error) {
          reject(error);
        }
        stopListening();
      });
    });
  }

  async nth(match: RequestMatch, count: number): Promise<LoggedRequest> {
    const logged = this.list(match);
    return logged[count - 1] ?? this.next(match, count - logged.length);
  }
}
