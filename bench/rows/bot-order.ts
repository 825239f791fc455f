import { subscribe } from 'node:diagnostics_channel';
import type { IncomingMessage } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { startChild } from '../child-process.js';
import { figure, interleaved, note, verdict } from '../figures.js';
import { startDaemon } from '../gateway/contestant.js';
import type { BotsProcess } from '../processes/bots.js';
import { ACCOUNT_ID } from '../scenario.js';

/** Within the bots' share of a minute. */
const ORDERS = 60;
const CALM_MS = 100;

export async function run(): Promise<void> {
  const { gateway, botUrls, ready, stop } = await startDaemon({ servesBots: true, isNear: true });
  await ready(0, []);
  const bots = await startChild<BotsProcess>('bots');
  const { userName, apiKey } = gateway;
  let arrivedUs = 0;
  subscribe('http.server.request.start', (message) => {
    const { request } = message as { request: IncomingMessage };
    if (request.url === '/api/Order/place') arrivedUs = Number(process.hrtime.bigint() / 1_000n);
  });

  async function contestant(apiUrl: string): Promise<() => Promise<number>> {
    await bots.call('logIn', { apiUrl, userName, apiKey });
    return async () => {
      await sleep(CALM_MS);
      const beganUs = await bots.call('place', apiUrl);
      for (const { id } of gateway.venue.workingOrders(ACCOUNT_ID)) gateway.trader.cancel(id);
      return (arrivedUs - beganUs) / 1_000;
    };
  }
  const { straight, through } = await interleaved(ORDERS, {
    straight: await contestant(gateway.apiUrl),
    through: await contestant((await botUrls()).apiUrl),
  });
  await bots.stop();
  await stop();

  note('Sent straight', `median ${figure(straight)} ms, of ${ORDERS}`);
  note('Through the bot gateway', `median ${figure(through)} ms, of ${ORDERS}`);
  verdict('An order reaches the gateway later by', through - straight, ' ms', { atMost: 3 });
}
