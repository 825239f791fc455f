import type { BrokerEvent } from '@riskrail/core';
import { startSimulator } from '@riskrail/simulator';
import { expect, it, onTestFinished } from 'vitest';
import { projectX } from '../src/index.js';

const MNQ = 'CON.F.US.MNQ.H27';

it("takes a bot's rows in place of its own sockets, and is up only on the bot's word", async () => {
  const simulator = await startSimulator();
  const { userName, apiKey, apiUrl, venue, trader } = simulator;
  const client = projectX({ userName, apiKey, apiUrl, fedHubs: ['user', 'market'] });
  onTestFinished(() => client.disconnect().then(() => simulator.stop()));
  venue.onUserEvent((event) => client.feed.event(event.target, ...event.arguments));
  venue.onMarketEvent((event) => client.feed.event(event.target, ...event.arguments));
  const events: BrokerEvent[] = [];
  await client.connect((event) => events.push(event));
  client.watchAccounts([101]);
  client.watchQuotes(MNQ);
  await client.accounts('normal');
  const states = () =>
    events.flatMap((event) => (event.type === 'stream' ? `${event.stream} ${event.state}` : []));
  expect(states()).toEqual([]);

  client.feed.up('user');
  trader.buy(101, MNQ, 2);
  trader.buy(102, MNQ, 5);
  venue.setPrice(MNQ, 21_001);
  client.feed.event('GatewayUserTrade', { data: { id: 'x' } });
  client.feed.event('SomethingNew', 1);
  expect(events.filter(({ type }) => type === 'position')).toMatchObject([{ position: { size: 2 } }]);
  expect(events.filter(({ type }) => type === 'quote')).toMatchObject([{ quote: { last: 21_001 } }]);
  expect(events.at(-1)).toMatchObject({ type: 'unreadable', source: 'user' });

  // A reconnect that the bot tells of only afterwards is still a gap.
  client.feed.up('user');
  client.feed.down('user');
  expect(states()).toEqual(['user up', 'user down', 'user up', 'user down']);
  expect(client.relogin).toBe(false);
});

it('names the option when a hub is not fed', () => {
  const login = { userName: 'a', apiKey: 'b', apiUrl: 'http://127.0.0.1:1' };
  expect(() => projectX(login).feed.up('user')).toThrow('fedHubs');
  expect(() => projectX({ ...login, fedHubs: ['user'] }).feed.event('GatewayQuote', MNQ, {})).toThrow(
    'market hub',
  );
});
