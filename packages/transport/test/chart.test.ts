import { chartHub, priceToTicks, ticksToPrice } from '@riskrail/transport';
import { expect, onTestFinished, test } from 'vitest';
import { MNQ, rig, until } from './rig.js';

const SYMBOL = 'F.US.MNQ';

async function chartRig(simulatorOptions = {}) {
  const { simulator, clock } = await rig({}, simulatorOptions);
  const { userName, apiKey } = simulator;
  const token = () => simulator.venue.call('Auth/loginKey', { userName, apiKey }).token as string;
  const chart = chartHub({ token, url: simulator.chartHubUrl.replace('http', 'ws'), clock });
  onTestFinished(() => chart.close());
  const seen = { trade: [], quote: [], 'state-change': [], error: [] };
  for (const name of Object.keys(seen)) chart.on(name as 'trade', (value) => seen[name].push(value));
  const subscribed = () => until(() => chart.getStats().state === 'SUBSCRIBED');
  chart.subscribeTrades('mnq');
  await subscribed();
  return { simulator, clock, chart, seen, subscribed };
}

test.each(['pascal', 'camel'])(
  'decides the aggressor from the quote, else the flag (%s case)',
  async (chartCase) => {
    const { simulator, clock, seen } = await chartRig({ chartCase });
    simulator.venue.quote(MNQ, { bid: 21_000 });
    simulator.venue.quote(MNQ, { ask: 21_001 });
    simulator.venue.print(
      MNQ,
      { price: 21_001, side: 'sell', volume: 3 },
      { price: 20_999, side: 'buy' },
      { price: 21_000.5, side: 'sell' },
    );
    simulator.faults.sendEvent('chart', 'RealTimeTradeLogWithSpeed', null, [
      { Price: 21_000.999999999, Volume: 1, Type: 1 },
    ]);
    simulator.venue.quote(MNQ, { ask: 21_000 });
    simulator.venue.print(MNQ, { price: 21_000, side: 'sell' });
    await until(() => seen.trade.length === 5);

    expect(seen.quote[1]).toMatchObject({ symbol: SYMBOL, bid: 21_000, ask: 21_001 });
    expect(seen.trade[0]).toMatchObject({ symbol: SYMBOL, price: 21_001, volume: 3, timestamp: clock.now() });
    expect(seen.trade.map(({ side, sideSource }) => `${side} by ${sideSource}`)).toEqual([
      'buy by quote',
      'sell by quote',
      'sell by flag',
      'buy by quote',
      'sell by flag',
    ]);
  },
);

test('goes through its states, and comes back after 20 s of silence', async () => {
  const { simulator, clock, chart, seen, subscribed } = await chartRig();
  const cycle = ['CONNECTING', 'HANDSHAKE_SENT', 'SUBSCRIBE_SENT', 'SUBSCRIBED', 'DISCONNECTED'];
  simulator.faults.silenceSockets('chart');
  await clock.advance(20_000);
  await subscribed();
  await clock.advance(3_000);
  expect(chart.getStats()).toMatchObject({ reconnects: 1, uptimeMs: 3_000 });
  chart.close();
  expect(seen['state-change'].map(({ to }) => to)).toEqual([...cycle, ...cycle]);
  expect(clock.pending()).toBe(0);
});

test('does not guess the symbol of a print when two are subscribed', async () => {
  const { simulator, chart, seen } = await chartRig();
  chart.subscribeTrades('F.US.MES');
  simulator.faults.sendEvent('chart', 'RealTimeTradeLogWithSpeed', null, [{ Price: 1, Volume: 1 }]);
  await until(() => seen.error.length > 0);
  expect(chart.getStats()).toMatchObject({ trades: 0, unattributedTrades: 1 });
  expect(() => chart.subscribeTrades('XYZ')).toThrow(/tickSize/);
});

test('reports a token function that fails', async () => {
  const { simulator, clock } = await rig();
  const chart = chartHub({
    token: () => Promise.reject(new Error('expired')),
    url: simulator.chartHubUrl,
    clock,
  });
  const error = new Promise((resolve) => chart.on('error', resolve));
  chart.subscribeQuotes('NQ');
  expect(await error).toBe('The token function failed: expired');
  chart.close();
});

test('converts between prices and ticks', () => {
  expect([priceToTicks(4850.25, 0.25), ticksToPrice(19_401, 0.25)]).toEqual([19_401, 4850.25]);
});
