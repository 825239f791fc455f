/**
 * The daemon's HTTP routes, on 127.0.0.1. A POST takes a JSON body and `Authorization: Bearer TOKEN`, and answers
 * `{ message }` unless it says otherwise. A refusal has a status of 400 or more and an `ErrorBody`.
 */
export const routes = {
  /** GET: `DaemonStatus`. */
  status: '/api/status',
  /** GET: server-sent events for the dashboard. */
  stream: '/api/stream',
  /** POST `{ account, forMs?, reason? }`, or `all: true` in place of `account`. Without `forMs`, until the trading day ends. */
  lock: '/api/lock',
  /** POST `{ account }` or `{ all: true }`. */
  flatten: '/api/flatten',
  /** POST `{ account, passphrase, rule? }`. */
  unlock: '/api/unlock',
  /** POST `{}`. */
  confirm: '/api/confirm',
  /** POST `{ passphrase }`. */
  apply: '/api/apply',
  /** POST `{}`. */
  reconnect: '/api/reconnect',
  /** POST `{ userName?, apiUrl? }`: the login's `Account[]`, read from the gateway. */
  gatewayAccounts: '/api/gateway/accounts',
  /** POST `{ accountId, since }`: `Rows<Trade>`, read from the gateway. */
  gatewayTrades: '/api/gateway/trades',
  /** POST `{}`: `Check[]`. */
  doctor: '/api/doctor',
  /** POST `{}`. */
  startRecording: '/api/recording/start',
  /** POST `{}`: the recording, as JSON lines. */
  stopRecording: '/api/recording/stop',
  /** POST `{}`: `{ link }`, a one-time link to the settings page. */
  editLink: '/api/link',
  health: '/healthz',
  metrics: '/metrics',
} as const;

/** What the settings page and the setup page POST. Their shapes may change in any release. */
export const pageRoutes = {
  redeem: '/api/link/redeem',
  testPhone: '/api/phone/test',
  view: '/api/settings/view',
  preview: '/api/settings/preview',
  save: '/api/settings/save',
  confirm: '/api/settings/confirm',
  start: '/api/setup/start',
  logIn: '/api/setup/login',
  review: '/api/setup/review',
  finish: '/api/setup/finish',
} as const;

export interface ErrorBody {
  readonly error: { readonly code: string; readonly message: string };
}
