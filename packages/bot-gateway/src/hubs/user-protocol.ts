/** The user hub. Riskrail already hears every guarded account, so a bot's subscription only chooses among the rows. */
import { type HubMethods, invocation } from '@riskrail/signalr-server';
import type { RawHub } from '@riskrail/transport';
import { integer, isRecord } from '../api/binding.js';
import type { HubProtocol } from './bot-hub.js';
import { type BotSocket, TOO_MANY_SUBSCRIPTIONS } from './bot-socket.js';

const ACCOUNTS = 'GatewayUserAccount';
const BY_ACCOUNT = {
  Orders: 'GatewayUserOrder',
  Positions: 'GatewayUserPosition',
  Trades: 'GatewayUserTrade',
};

const topicOf = (target: string, accountId: unknown): string =>
  target === ACCOUNTS ? target : `${target} ${accountId}`;

/**
 * A payload is `{action, data}`, the bare record, or a list of either. This gives the very same value when every row
 * is kept, and undefined when none is.
 */
function keeping(payload: unknown, keep: (row: Record<string, unknown>) => boolean): unknown {
  if (Array.isArray(payload)) {
    const rows = payload.map((row) => keeping(row, keep)).filter((row) => row !== undefined);
    const isWhole = rows.length === payload.length && rows.every((row, index) => row === payload[index]);
    if (rows.length === 0) return undefined;
    return isWhole ? payload : rows;
  }
  if (!isRecord(payload)) return undefined;
  if (!('data' in payload)) return keep(payload) ? payload : undefined;
  const data = keeping(payload.data, keep);
  return data === payload.data ? payload : data && { ...payload, data };
}

function methodsFor(socket: BotSocket): HubMethods {
  const subscribe = (topic: string): string | null => {
    if (socket.isFull && !socket.subscriptions.has(topic)) return TOO_MANY_SUBSCRIPTIONS;
    socket.subscriptions.set(topic, () => {});
    return null;
  };
  const forAccount =
    (target: string, act: (topic: string) => string | null) =>
    ([given]: unknown[]): string | null => {
      const { data: accountId } = integer.safeParse(given);
      return accountId === undefined
        ? 'Riskrail: This method takes an account id.'
        : act(topicOf(target, accountId));
    };
  const byAccount = Object.entries(BY_ACCOUNT).flatMap(([rows, target]) => [
    [`Subscribe${rows}`, forAccount(target, subscribe)],
    [`Unsubscribe${rows}`, forAccount(target, (topic) => socket.unsubscribe(topic))],
  ]);
  return {
    SubscribeAccounts: () => subscribe(ACCOUNTS),
    UnsubscribeAccounts: () => socket.unsubscribe(ACCOUNTS),
    ...Object.fromEntries(byAccount),
  };
}

/** @param onNews hears of each row's account before any bot hears the row */
export function userProtocol(upstream: RawHub, onNews: (accountId: number) => void): HubProtocol {
  return {
    path: '/hubs/user',
    upstream,
    methodsFor,
    deliver(sockets, target, [payload]) {
      const accountOf = (row: Record<string, unknown>): unknown =>
        target === ACCOUNTS ? row.id : row.accountId;
      keeping(payload, (row) => {
        const accountId = accountOf(row);
        if (typeof accountId === 'number') onNews(accountId);
        return true;
      });
      for (const { subscriptions, pass, connection } of sockets) {
        const wanted = keeping(
          payload,
          (row) => subscriptions.has(topicOf(target, accountOf(row))) && pass.bot.reaches(accountOf(row)),
        );
        if (wanted !== undefined) connection.send(invocation(target, [wanted]));
      }
    },
  };
}
