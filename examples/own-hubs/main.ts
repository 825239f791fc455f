import { HttpTransportType, type HubConnection, HubConnectionBuilder, LogLevel } from '@microsoft/signalr';
import { createRiskManager, dailyUnrealizedLoss, projectX } from 'riskrail';
import { startSimulator } from 'riskrail/simulator';

const ACCOUNT = 101;
const MNQ = 'CON.F.US.MNQ.H27';
const EVENTS = {
  user: ['GatewayUserAccount', 'GatewayUserOrder', 'GatewayUserPosition', 'GatewayUserTrade'],
  market: ['GatewayQuote'],
};

const simulator = await startSimulator();
const { userName, apiKey, apiUrl, trader, venue } = simulator;

// Riskrail opens no socket. It logs in first, since a login can end the sockets that are open.
const client = projectX({ userName, apiKey, apiUrl, fedHubs: ['user', 'market'] });
const manager = createRiskManager({
  broker: client,
  accounts: [ACCOUNT],
  rules: [dailyUnrealizedLoss({ limit: 300 })],
});
manager.on('rule.violated', ({ reason }) => console.log(reason));
const started = await manager.start();
if (started.isErr()) throw new Error(started.error.message);

// The bot's own login and connections, as it had them before.
const login = await fetch(`${apiUrl}/api/Auth/loginKey`, {
  method: 'POST',
  headers: { 'content-type': 'application/json' },
  body: JSON.stringify({ userName, apiKey }),
});
const { token } = (await login.json()) as { token: string };

async function connect(hub: 'user' | 'market', calls: [string, ...unknown[]][]): Promise<HubConnection> {
  const options = { skipNegotiation: true, transport: HttpTransportType.WebSockets };
  const connection = new HubConnectionBuilder()
    .withUrl(`${apiUrl}/hubs/${hub}?access_token=${token}`, options)
    .configureLogging(LogLevel.None)
    .withAutomaticReconnect()
    .build();
  async function subscribe(): Promise<void> {
    await Promise.all(calls.map((call) => connection.invoke(...call)));
    client.feed.up(hub); // added
  }

  for (const name of EVENTS[hub]) connection.on(name, (...args) => client.feed.event(name, ...args)); // added
  connection.onreconnecting(() => client.feed.down(hub)); // added
  connection.onclose(() => client.feed.down(hub)); // added
  connection.onreconnected(() => subscribe().catch(console.error));
  await connection.start();
  await subscribe();
  return connection;
}

const connections = await Promise.all([
  connect('user', [
    ['SubscribeAccounts'],
    ['SubscribeOrders', ACCOUNT],
    ['SubscribePositions', ACCOUNT],
    ['SubscribeTrades', ACCOUNT],
  ]),
  connect('market', [['SubscribeContractQuotes', MNQ]]),
]);

const next = (type: 'position.opened' | 'enforcement.completed'): Promise<unknown> =>
  new Promise((resolve) => manager.once(type, resolve));
trader.buy(ACCOUNT, MNQ, 2);
await next('position.opened');
venue.setPrice(MNQ, 20_900);
await next('enforcement.completed');
const { user, market } = manager.status().connections;
console.log(`Position: ${venue.positionSize(ACCOUNT, MNQ)}. The bot's hubs are ${user} and ${market}.`);

await manager.stop();
await Promise.all(connections.map((connection) => connection.stop()));
await simulator.stop();
