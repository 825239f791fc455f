/** Bots that know only the ProjectX protocol. */
import { once } from 'node:events';
import { Agent, type IncomingMessage, request } from 'node:http';
import { json } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { HubConnectionBuilder, LogLevel } from '@microsoft/signalr';
import { serve } from '../child-process.js';
import { ACCOUNT_ID, type GatewayUrls, MNQ } from '../scenario.js';

const POLL_GAP_MS = 50;

const agent = new Agent({ keepAlive: true });
const tokens = new Map<string, string>();
const heard = { events: 0, answers: 0, turnedAway: 0 };

async function post(
  apiUrl: string,
  name: string,
  body: object,
): Promise<{ success: boolean; token?: string }> {
  const headers = { authorization: `Bearer ${tokens.get(apiUrl)}`, 'content-type': 'application/json' };
  const sending = request(`${apiUrl}/api/${name}`, { method: 'POST', agent, headers }).end(
    JSON.stringify(body),
  );
  const [response] = (await once(sending, 'response')) as [IncomingMessage];
  return (await json(response)) as { success: boolean };
}

async function subscribe(
  url: string,
  token: string,
  key: string | number,
  feeds: Record<string, string>,
): Promise<void> {
  const hub = new HubConnectionBuilder()
    .withUrl(`${url}?access_token=${token}`)
    .configureLogging(LogLevel.None)
    .build();
  await hub.start();
  for (const [method, event] of Object.entries(feeds)) {
    hub.on(event, () => void heard.events++);
    await hub.invoke(method, key);
  }
}

async function poll(apiUrl: string): Promise<never> {
  for (;;) {
    const [{ success }] = await Promise.all([
      post(apiUrl, 'Position/searchOpen', { accountId: ACCOUNT_ID }),
      sleep(POLL_GAP_MS),
    ]);
    heard[success ? 'answers' : 'turnedAway']++;
  }
}

const functions = {
  async logIn({ apiUrl, ...login }: { apiUrl: string; userName: string; apiKey: string }): Promise<void> {
    tokens.set(apiUrl, (await post(apiUrl, 'Auth/loginKey', login)).token ?? '');
  },
  /** Places a resting order. Resolves to when it began, in microseconds on the clock that all processes share. */
  async place(apiUrl: string): Promise<number> {
    const order = { accountId: ACCOUNT_ID, contractId: MNQ, type: 1, side: 0, size: 1, limitPrice: 20_990 };
    const beganUs = Number(process.hrtime.bigint() / 1_000n);
    const reply = await post(apiUrl, 'Order/place', order);
    if (!reply.success) throw new Error(`The order failed: ${JSON.stringify(reply)}`);
    return beganUs;
  },
  /** Adds a bot that follows both hubs and polls its positions. */
  async addBot({ apiUrl, userHubUrl, marketHubUrl }: GatewayUrls): Promise<void> {
    const token = tokens.get(apiUrl) ?? '';
    await subscribe(marketHubUrl, token, MNQ, { SubscribeContractQuotes: 'GatewayQuote' });
    await subscribe(userHubUrl, token, ACCOUNT_ID, {
      SubscribeOrders: 'GatewayUserOrder',
      SubscribePositions: 'GatewayUserPosition',
      SubscribeTrades: 'GatewayUserTrade',
    });
    void poll(apiUrl);
  },
  heard: (): typeof heard => heard,
};

export type BotsProcess = typeof functions;
serve(functions);
