/**
 * The daemon's HTTP routes, on 127.0.0.1. A POST takes a JSON body and `Authorization: Bearer TOKEN`, and answers with
 * the JSON value of the control of the same name. A refusal has a status of 400 or more and an `ErrorBody`.
 */
export const routes = {
  /** GET: `DaemonStatus`. */
  status: '/api/status',
  /** GET: server-sent events for the dashboard. */
  stream: '/api/stream',
  /** POST `{ account, forMs?, reason? }`. Without `forMs`, until the trading day ends. */
  lock: '/api/lock',
  /** POST `{ account }`. */
  flatten: '/api/flatten',
  /** POST `{ account, passphrase, rule? }`. */
  unlock: '/api/unlock',
  /** POST `{}`. */
  confirm: '/api/confirm',
  /** POST `{ passphrase }`. */
  apply: '/api/apply',
  /** POST `{}`. */
  doctor: '/api/doctor',
  /** POST `{ forMs }`. */
  record: '/api/record',
  health: '/healthz',
  metrics: '/metrics',
} as const;

export interface ErrorBody {
  readonly error: { readonly code: string; readonly message: string };
}
