import { once } from 'node:events';
import { BotGateway } from '@riskrail/bot-gateway';
import { systemClock } from '@riskrail/core';
import { createRiskManager } from '@riskrail/engine';
import { maxContracts } from '@riskrail/rules';
import { startSimulator } from '@riskrail/simulator';
import { projectXWithRaw } from '@riskrail/transport';
import { expect, onTestFinished, vi } from 'vitest';
import { WebSocket } from 'ws';
import { manualClock, START } from '../../simulator/test/manual-clock.js';

export const MNQ = 'CON.F.US.MNQ.H27';
export const MES = 'CON.F.US.MES.H27';
export const BUY = { accountId: 101, contractId: MNQ, type: 2, side: 0, size: 1 };
export const KEYS = [
  { name: 'scalper', key: 'scalper-key', accounts: [101] },
  { name: 'swing', key: 'swing-key' },
];

export const eventually = (check) => vi.waitFor(check, { timeout: 30_000, interval: 5 });

/** The simulator, a manager that guards 101 and 102 but not 103, and a bot gateway whose clock stands still. */
export async function guardedGateway({
  rules = [maxContracts({ limit: 3 })],
  simulator: setup = {},
  client = {},
  ...options
} = {}) {
  const offsetMs = START - Date.now();
  const running = { now: () => Date.now() + offsetMs, after: systemClock.after };
  const simulator = await startSimulator({ clock: running, accounts: [101, 102, 103], ...setup });
  const { apiUrl, userHubUrl, marketHubUrl, userName, apiKey } = simulator;
  const shared = projectXWithRaw({
    apiUrl,
    userHubUrl,
    marketHubUrl,
    userName,
    apiKey,
    clock: running,
    ...client,
  });
  const manager = createRiskManager({ broker: shared.client, accounts: [101, 102], rules, clock: running });
  const events = [];
  manager.on('*', (event) => events.push(event));
  const clock = manualClock();
  const logged = [];
  const log = (fields, message) => logged.push({ ...fields, message });
  const logger = { debug: log, info: log, warn: log, error: log };

  const gateways = [];
  const create = (changes = {}) => {
    const login = { userName, apiKey };
    gateways.push(
      new BotGateway({
        manager,
        upstream: shared.openRaw(),
        login,
        keys: KEYS,
        clock,
        logger,
        ...options,
        ...changes,
      }),
    );
    return gateways.at(-1);
  };
  onTestFinished(async () => {
    await Promise.all(gateways.map((each) => each.close()));
    await manager.stop();
    await shared.client.close();
    await simulator.stop();
  });
  const gateway = create();
  (await manager.start())._unsafeUnwrap();
  const urls = (await gateway.listen(0))._unsafeUnwrap();
  await eventually(() => {
    expect(Object.values(manager.status().connections)).not.toContain('down');
    expect(manager.checkOrder({ ...BUY, type: 'market', side: 'buy' }).isOk()).toBe(true);
  });

  const post = (name, body = {}, token = '') =>
    fetch(`${urls.apiUrl}/api/${name}`, {
      method: 'POST',
      headers: { authorization: `Bearer ${token}` },
      body: typeof body === 'string' || body instanceof Uint8Array ? body : JSON.stringify(body),
    });
  async function logIn(key = 'swing-key') {
    const { token } = await (await post('Auth/loginKey', { userName, apiKey: key })).json();
    return {
      token,
      post: (name, body) => post(name, body, token),
      call: async (name, body) => (await post(name, body, token)).json(),
      socket: (hub) => openSocket(`${urls.apiUrl}/hubs/${hub}?access_token=${token}`),
    };
  }
  const { venue, trader, faults } = simulator;
  return {
    simulator,
    venue,
    trader,
    faults,
    manager,
    events,
    clock,
    logged,
    gateway,
    create,
    urls,
    post,
    logIn,
  };
}

/** A bare SignalR client. It rejects with the HTTP status when it is turned away. */
export async function openSocket(url, options = {}) {
  const webSocket = new WebSocket(url.replace('http', 'ws'), options);
  onTestFinished(() => webSocket.terminate());
  const closed = new Promise((resolve) => webSocket.on('close', resolve));
  const messages = [];
  webSocket.on('message', (data) => {
    const records = data.toString().split('\u001e').slice(0, -1);
    messages.push(...records.map((each) => JSON.parse(each)));
  });
  await once(webSocket, 'open');
  webSocket.on('error', () => {});
  const send = (message) => webSocket.send(`${JSON.stringify(message)}\u001e`);
  send({ protocol: 'json', version: 1 });
  let lastId = 0;
  return {
    webSocket,
    closed,
    messages,
    send,
    /** The last argument of each such event so far. */
    heard: (target) => messages.filter((each) => each.target === target).map((each) => each.arguments.at(-1)),
    /** Resolves to the error, if there is one. */
    async invoke(target, ...args) {
      const invocationId = String(++lastId);
      send({ type: 1, invocationId, target, arguments: args });
      const completion = () => messages.find((each) => each.invocationId === invocationId);
      while (!completion()) await once(webSocket, 'message');
      return completion().error;
    },
  };
}
