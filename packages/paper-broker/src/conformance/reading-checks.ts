import { deepStrictEqual, ok, strictEqual } from 'node:assert';
import { answerOf, type Check, errorOf } from './trial.js';

const NO_SUCH_ACCOUNT = 987_654_321;

export const readChecks: Record<string, Check> = {
  async 'lists the account, with its balance'({ broker, accountId }) {
    const { rows, complete } = await answerOf(broker.accounts('normal'), 'accounts');
    const account = rows.find(({ id }) => id === accountId);
    ok(complete && account, `accounts must list account ${accountId}, and be complete.`);
    ok(Number.isFinite(account.balance), 'The balance must be a number of dollars.');
    ok(account.canTrade !== false && account.isVisible !== false, 'The account must be open for trading.');
  },

  async "gives the contract's symbol and ticks"({ broker, instrument, rig }) {
    strictEqual(instrument.contractId, rig.contractId);
    strictEqual(instrument.symbol, rig.symbol);
    ok(instrument.tickSize > 0 && instrument.tickValue > 0, 'tickSize and tickValue must be above 0.');
    deepStrictEqual(broker.knownInstrument?.(rig.contractId) ?? instrument, instrument);
  },

  async 'lists nothing for a flat account, and says that the lists are complete'({ broker, accountId }) {
    const empty = { rows: [], complete: true };
    deepStrictEqual(await answerOf(broker.positions(accountId, 'normal'), 'positions'), empty);
    deepStrictEqual(await answerOf(broker.openOrders(accountId, 'normal'), 'openOrders'), empty);
    deepStrictEqual(await answerOf(broker.trades(accountId, 0, 'normal'), 'trades'), empty);
  },

  async 'fails on what it does not know, and neither throws nor says "flat"'({ broker }) {
    await errorOf(broker.instrument('NO.SUCH.CONTRACT'), 'instrument of an unknown contract');
    await errorOf(broker.positions(NO_SUCH_ACCOUNT, 'normal'), 'positions of an unknown account');
    await errorOf(broker.openOrders(NO_SUCH_ACCOUNT, 'normal'), 'openOrders of an unknown account');
    await errorOf(broker.trades(NO_SUCH_ACCOUNT, 0, 'normal'), 'trades of an unknown account');
  },

  async 'has a budget that leaves room for reads'({ broker }) {
    const { limit, windowMs, remaining, remainingForReads } = broker.budget();
    ok(limit > 0 && Number.isFinite(limit) && windowMs > 0, 'limit and windowMs must be finite and above 0.');
    ok(
      0 < remainingForReads && remainingForReads <= remaining && remaining <= limit,
      'The budget must add up.',
    );
  },

  async 'lists the trades and orders since a time, and no earlier ones'(trial) {
    const { broker, accountId } = trial;
    const id = await trial.place('buy', 1);
    const [{ at } = { at: 0 }] = await trial.traded(1);
    const { createdAt } = await trial.streamedOrder(id, { status: 'filled' });
    await trial.until('recentOrders to list the filled order', async () => {
      const { rows } = await answerOf(
        broker.recentOrders(accountId, createdAt - 1_000, 'normal'),
        'recentOrders',
      );
      return rows.some((order) => order.id === id && order.status === 'filled');
    });
    const trades = (since: number): Promise<number> =>
      answerOf(broker.trades(accountId, since, 'normal'), 'trades').then(({ rows }) => rows.length);
    ok((await trades(at - 1_000)) > 0, 'trades must list a fill made after `since`.');
    strictEqual(await trades(at + 1_000), 0, 'trades must leave out a fill made before `since`.');
  },
};

export const streamChecks: Record<string, Check> = {
  async 'streams quotes while any watch of the contract lasts'(trial) {
    const { broker, contractId, rig } = trial;
    const endFirst = broker.watchQuotes(contractId);
    const endSecond = broker.watchQuotes(contractId);
    endFirst();
    let ticks = 0;
    // A subscription takes a moment, so the price keeps moving until it is heard.
    const quote = await trial.until('a quote with the new last price', async () => {
      await rig.setPrice(trial.priceAt(1 + (ticks++ % 50)));
      return trial.streamed('quote').find(({ quote }) => (quote.last ?? 0) > rig.price)?.quote;
    });
    endSecond();
    strictEqual(quote.contractId, contractId);
    await trial.until('a stream event that says that the market stream is up', () =>
      trial.streamed('stream').some(({ stream, state }) => stream === 'market' && state === 'up'),
    );
  },

  async 'stamps a quote no earlier than the fill before it'(trial) {
    const unwatch = trial.broker.watchQuotes(trial.contractId);
    await trial.place('buy', 1);
    const [{ at } = { at: 0 }] = await trial.traded(1);
    let ticks = 0;
    await trial.until('a quote stamped at or after the fill, in epoch milliseconds', async () => {
      await trial.rig.setPrice(trial.priceAt(1 + (ticks++ % 50)));
      return trial.streamed('quote').some(({ quote }) => quote.at >= at);
    });
    unwatch();
  },

  async 'gives the last price without the stream, or null'(trial) {
    const quote = await answerOf(trial.broker.lastPrice(trial.contractId), 'lastPrice');
    ok(quote === null || (quote.contractId === trial.contractId && quote.last === trial.rig.price));
  },

  async 'connects again after a disconnect, and tells only the new listener'(trial) {
    await trial.broker.disconnect();
    const stale: unknown[] = [];
    await answerOf(
      trial.broker.connect((event) => stale.push(event)),
      'connect',
    );
    await trial.broker.disconnect();
    stale.length = 0;
    await trial.connect();
    await trial.place('buy', 1);
    await trial.holding(1);
    deepStrictEqual(stale, [], 'A listener must hear nothing after disconnect.');
  },
};
