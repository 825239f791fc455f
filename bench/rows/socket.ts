import assert from 'node:assert/strict';
import { startChild } from '../child-process.js';
import { figure, interleaved, note, perSecond, verdict } from '../figures.js';
import { nextExits } from '../gateway/arrivals.js';
import { startFloodHub } from '../gateway/flood-hub.js';
import { startGateway, startGuard } from '../gateway/guarded-login.js';
import { journaledQuotes } from '../journaled-quotes.js';
import type { BareSignalrProcess } from '../processes/bare-signalr.js';
import { ACCOUNT_ID, BREACH_PRICE, MNQ, STOP_PRICE, until, writeConfig } from '../scenario.js';

const QUOTES = 300_000;
const ROUNDS = 5;

export async function run(): Promise<void> {
  const [daemonHub, bareHub] = [await startFloodHub(), await startFloodHub()];
  const gateway = await startGateway();
  const login = await startGuard(
    gateway,
    writeConfig({ gateway: { ...gateway, marketHubUrl: daemonHub.url } }),
  );
  const bare = await startChild<BareSignalrProcess>('bare-signalr');
  await bare.call('start', bareHub.url);
  let sentToBare = 0;

  const rates = await interleaved(ROUNDS, {
    bare: () =>
      perSecond(QUOTES, async () => {
        sentToBare += QUOTES;
        await Promise.all([bare.call('hear', sentToBare), bareHub.flood(QUOTES)]);
      }),
    // The last quote breaches, so the close shows that all before it have been judged.
    async daemon() {
      gateway.trader.buy(ACCOUNT_ID, MNQ, 1);
      gateway.trader.sell(ACCOUNT_ID, MNQ, 1, { type: 'stop', stopPrice: STOP_PRICE });
      await until('the subscription', daemonHub.isSubscribed);
      const rate = await perSecond(QUOTES, async () => {
        const closed = nextExits(gateway, 1);
        await daemonHub.flood(QUOTES);
        daemonHub.send(BREACH_PRICE);
        await closed;
      });
      await until('the close to be confirmed', () => login.daemon.call('holds', 0));
      return rate;
    },
  });

  const sent = (QUOTES + 1) * (ROUNDS + 1);
  assert.equal(await login.daemon.call('quotesJudged'), sent);
  await Promise.all([login.stop(), bare.stop()]);
  daemonHub.stop();
  bareHub.stop();
  note('A bare SignalR handler', `${figure(rates.bare)} a second`);
  note('Riskrail', `${figure(rates.daemon)} a second`);
  assert.equal(await journaledQuotes(login.dataDir), sent, 'The journal dropped quotes');
  verdict('Quotes through the socket', rates.daemon / rates.bare, { atLeast: 0.7 });
}
