/** Clients that know nothing of the bot gateway. */
import { execFile, spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { HttpTransportType, HubConnectionBuilder, LogLevel } from '@microsoft/signalr';
import { projectX } from '@riskrail/transport';
import { expect, it, onTestFinished } from 'vitest';
import { findProgram } from '../../riskrail/test/find-program.js';
import { BUY, eventually, guardedGateway, MNQ } from './guarded-gateway.js';

const EXAMPLE = fileURLToPath(new URL('../../../examples/python-bot/bot.py', import.meta.url));

const python = findProgram({
  title: 'Python with signalrcore',
  variable: 'SIGNALRCORE_PYTHON',
  commands: ['python3', 'python'],
  isUsable: (path) => spawnSync(path, ['-c', 'import signalrcore']).status === 0,
});

it.each([
  ['negotiating, with the token in a header', (url, token) => [url, { accessTokenFactory: () => token }]],
  [
    'as the vendor shows it',
    (url, token) => [
      `${url}?access_token=${token}`,
      { skipNegotiation: true, transport: HttpTransportType.WebSockets },
    ],
  ],
])("serves Microsoft's client, %s, which comes back after a drop", async (_way, settings) => {
  const { logIn, urls, faults } = await guardedGateway();
  const bot = await logIn();
  const hub = new HubConnectionBuilder()
    .withUrl(...settings(urls.userHubUrl, bot.token))
    .withAutomaticReconnect({ nextRetryDelayInMilliseconds: () => 20 })
    .configureLogging(LogLevel.None)
    .build();
  onTestFinished(() => hub.stop());
  const sizes = [];
  hub.on('GatewayUserPosition', ({ data }) => void sizes.push(data.size));
  await hub.start();
  faults.dropSockets('user');
  await new Promise((resolve) => hub.onreconnected(resolve));
  await hub.invoke('SubscribePositions', 101);
  await eventually(async () => expect(await bot.call('Order/place', BUY)).toMatchObject({ success: true }));
  await eventually(() => expect(sizes).toEqual([1]));
});

it("serves Riskrail's own client", async () => {
  const { urls, venue } = await guardedGateway();
  const client = projectX({ ...urls, userName: 'anyone', apiKey: 'scalper-key' });
  onTestFinished(() => client.close());
  const heard = new Set();
  client.user.onAccount(101, ({ type }) => heard.add(type));
  client.market.onQuote(MNQ, ({ last }) => heard.add(last));
  await eventually(() => expect([client.user.status().state, heard.has(21_000)]).toEqual(['up', true]));

  const order = { accountId: 101, contractId: MNQ, side: 'buy', type: 'market', size: 2 };
  expect((await client.rest.orders.place(order)).isOk()).toBe(true);
  const refused = (await client.rest.orders.place(order))._unsafeUnwrapErr();
  expect(refused).toMatchObject({
    code: 'account_violation',
    retrySafe: true,
    message: expect.stringContaining('Riskrail: '),
  });
  expect((await client.rest.positions.open(101))._unsafeUnwrap().rows).toMatchObject([{ size: 2 }]);
  expect((await client.rest.positions.close(101, MNQ)).isOk()).toBe(true);
  await eventually(() => expect([heard.has('trade'), venue.isFlat(101)]).toEqual([true, true]));
});

it.skipIf(!python)("serves Python's signalrcore, in the example bot", async () => {
  const { urls, venue } = await guardedGateway();
  const env = { ...process.env, API_URL: urls.apiUrl, BOT_KEY: 'scalper-key', no_proxy: '*' };
  const { stdout, stderr } = await promisify(execFile)(python, [EXAMPLE], {
    env,
  });
  expect([stderr, ...stdout.trim().split(/\r?\n/)]).toEqual([
    '',
    expect.stringMatching(/^MNQ is at 21000/),
    expect.stringMatching(/^Buy 1: filled at 21000/),
    expect.stringMatching(/^Buy 50: Riskrail: .*51.*3/),
    'Closed: True',
  ]);
  expect(venue.isFlat(101)).toBe(true);
});
