import { request } from 'node:http';
import { text } from 'node:stream/consumers';
import { dataDirOf } from '@riskrail/config';
import { type Account, type Failure, messageOf, type Rows, type Trade } from '@riskrail/core';
import {
  type Check,
  type DaemonStatus,
  type ErrorBody,
  type LockRequest,
  type LoginQuery,
  routes,
  type TradeQuery,
  type UnlockRequest,
} from '@riskrail/dashboard';
import type { AccountRef } from '@riskrail/engine';
import { err, ok, type Result } from 'neverthrow';
import { refuse } from '../access/refuse.js';
import { type DaemonAddress, readAddress } from './address-file.js';

type Reply<Value = { readonly message: string }> = Promise<Result<Value, Failure>>;

/** A running daemon's `Controls`, from another process. */
export interface DaemonClient {
  /** As it was when the daemon was found. */
  readonly status: DaemonStatus;
  lock(request: LockRequest): Reply;
  lockAll(terms: Omit<LockRequest, 'account'>): Reply;
  flatten(account: AccountRef | { readonly all: true }): Reply;
  unlock(request: UnlockRequest): Reply;
  confirm(): Reply;
  apply(passphrase: string): Reply;
  reconnect(): Reply;
  editLink(): Reply<{ readonly link: string }>;
  gatewayAccounts(login: LoginQuery): Reply<readonly Account[]>;
  gatewayTrades(query: TradeQuery): Reply<Rows<Trade>>;
  doctor(): Reply<Check[]>;
  startRecording(): Reply;
  stopRecording(): Reply<string>;
}

const STATUS_TIMEOUT_MS = 5000;
const ACTION_TIMEOUT_MS = 90_000;

/** The daemon that runs on this config file, or null when none does. */
export async function findDaemon(configPath: string): Reply<DaemonClient | null> {
  const saved = await readAddress(await dataDirOf(configPath));
  if (saved.isErr()) return err(saved.error);
  const address = saved.value;
  if (!address) return ok(null);
  let status: DaemonStatus | null;
  try {
    status = JSON.parse((await send(address, routes.status)).body);
  } catch (thrown) {
    const isSilent = thrown instanceof Error && thrown.name === 'AbortError';
    if (!isSilent || !isAlive(address.pid)) return ok(null);
    return refuse(
      'no_answer',
      `Riskrail (process ${address.pid}) does not answer, and may not be guarding. Use the trading platform, then end that process and start Riskrail again.`,
    );
  }
  // After a crash another program may have the port. It gets neither the token nor a passphrase.
  if (status?.daemon?.pid !== address.pid || status.daemon.startedAt !== address.startedAt) return ok(null);

  const post = async <Value>(path: string, body: object = {}): Reply<Value> =>
    (await act(address, path, body)).map((json) => JSON.parse(json));
  return ok({
    status,
    lock: (body) => post(routes.lock, body),
    lockAll: (terms) => post(routes.lock, { ...terms, all: true }),
    flatten: (account) => post(routes.flatten, typeof account === 'object' ? account : { account }),
    unlock: (body) => post(routes.unlock, body),
    confirm: () => post(routes.confirm),
    apply: (passphrase) => post(routes.apply, { passphrase }),
    editLink: () => post(routes.editLink),
    reconnect: () => post(routes.reconnect),
    gatewayAccounts: (login) => post(routes.gatewayAccounts, login),
    gatewayTrades: (query) => post(routes.gatewayTrades, query),
    doctor: () => post(routes.doctor),
    startRecording: () => post(routes.startRecording),
    stopRecording: () => act(address, routes.stopRecording, {}),
  });
}

async function act(address: DaemonAddress, path: string, body: object): Reply<string> {
  try {
    const reply = await send(address, path, body);
    if (reply.status < 400) return ok(reply.body);
    const { error }: ErrorBody = JSON.parse(reply.body);
    return refuse(error.code, error.message);
  } catch (thrown) {
    const message = `Riskrail did not answer (${messageOf(thrown)}). \`riskrail status\` shows what it did.`;
    return err({ code: 'no_answer', message, retrySafe: false });
  }
}

/** On `node:http`, which loads in no time and, unlike `fetch`, refuses no port. */
function send(
  address: DaemonAddress,
  path: string,
  body?: object,
): Promise<{ status: number; body: string }> {
  const options = body
    ? {
        method: 'POST',
        headers: { authorization: `Bearer ${address.token}`, 'content-type': 'application/json' },
        signal: AbortSignal.timeout(ACTION_TIMEOUT_MS),
      }
    : { signal: AbortSignal.timeout(STATUS_TIMEOUT_MS) };
  return new Promise((resolve, reject) => {
    request({ host: '127.0.0.1', port: address.port, path, agent: false, ...options }, (response) => {
      text(response).then(
        (received) => resolve({ status: response.statusCode ?? 0, body: received }),
        reject,
      );
    })
      .on('error', reject)
      .end(body && JSON.stringify(body));
  });
}

function isAlive(pid: number): boolean {
  try {
    // Signal 0 only asks, on Windows too.
    return process.kill(pid, 0);
  } catch (thrown) {
    return (thrown as NodeJS.ErrnoException).code === 'EPERM';
  }
}
