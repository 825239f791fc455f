import { deepStrictEqual, notStrictEqual, ok, strictEqual } from 'node:assert';
import { netResultOf } from '@riskrail/core';
import { answerOf, type Check, errorOf, sum, type Trial } from './trial.js';

const CENT = 0.01;
/** The year 2001. A smaller stamp is in seconds. */
const EARLIEST_MS = 1e12;
const NO_SUCH_ORDER = 987_654_321;

function close({ broker, accountId, contractId }: Trial, size?: number): Promise<void> {
  return answerOf(broker.closePosition(accountId, contractId, size), 'closePosition');
}

export const fillChecks: Record<string, Check> = {
  async 'streams and lists the order, the trade and the position of a fill'(trial) {
    const { accountId, contractId } = trial;
    const id = await trial.place('buy', 2);
    ok(Number.isSafeInteger(id) && id > 0, 'An order id must be a whole number above 0.');
    await trial.streamedOrder(id, { status: 'filled', filledSize: 2, side: 'buy', accountId, contractId });
    const streamed = await trial.holding(2);
    const [listed] = await trial.positions();
    deepStrictEqual(
      [listed?.id, listed?.openedAt],
      [streamed.id, streamed.openedAt],
      'A position has one identity.',
    );
    ok(streamed.averagePrice >= trial.priceAt(-10) && streamed.averagePrice <= trial.priceAt(10));

    for (const trade of await trial.traded(2)) {
      const { orderId, side, profitAndLoss, voided } = trade;
      deepStrictEqual(
        { orderId, side, profitAndLoss, voided },
        { orderId: id, side: 'buy', profitAndLoss: null, voided: false },
      );
      ok(trade.at > EARLIEST_MS && streamed.openedAt > EARLIEST_MS, 'Times must be in epoch milliseconds.');
      await trial.until(`trade ${trade.id} to be streamed`, () =>
        trial.streamed('trade').some((event) => event.trade.id === trade.id),
      );
    }
  },

  async 'gives a short position a negative size, and its trades a positive one'(trial) {
    await trial.place('sell', 3);
    await trial.holding(-3);
    ok((await trial.traded(3)).every(({ side }) => side === 'sell'));
  },

  async 'reports a result in dollars before costs, and moves the balance by it less the costs'(trial) {
    const before = await trial.balance();
    await trial.place('buy', 2);
    const { averagePrice } = await trial.holding(2);
    await trial.rig.setPrice(trial.priceAt(-40));
    await close(trial);
    const trades = await trial.traded(4);
    const exits = trades.filter(({ side }) => side === 'sell');
    deepStrictEqual(exits, trades.slice(-exits.length), 'Trade ids must rise with time.');

    const { tickSize, tickValue } = trial.instrument;
    const due = sum(exits.map(({ price, size }) => ((price - averagePrice) / tickSize) * tickValue * size));
    const reported = sum(exits.map(({ profitAndLoss }) => profitAndLoss ?? Number.NaN));
    ok(
      due < 0 && Math.abs(reported - due) < CENT,
      `profitAndLoss is ${reported}, and the prices give ${due}.`,
    );
    ok(
      trades.every(({ fees, commissions }) => fees >= 0 && (commissions ?? 0) >= 0),
      'Costs must not be negative.',
    );
    const after = before + sum(trades.map(netResultOf));
    await trial.until(`a balance of ${after}`, async () => Math.abs((await trial.balance()) - after) < CENT);
  },

  async 'tells a new position from the one before it'(trial) {
    await trial.place('buy', 1);
    const first = await trial.holding(1);
    await close(trial);
    await trial.holding(0);
    await trial.place('buy', 1);
    const second = await trial.holding(1);
    notStrictEqual(`${second.id} ${second.openedAt}`, `${first.id} ${first.openedAt}`);
  },
};

export const closeChecks: Record<string, Check> = {
  async 'closes a part, then the rest, and streams the flat row under the same id'(trial) {
    await trial.place('sell', 3);
    const { id } = await trial.holding(-3);
    await close(trial, 1);
    strictEqual((await trial.holding(-2)).id, id);
    await close(trial);
    strictEqual((await trial.holding(0)).id, id);
  },

  async 'answers no_position to the close of a flat account, and opens nothing'(trial) {
    for (const size of [undefined, 1]) {
      const closing = trial.broker.closePosition(trial.accountId, trial.contractId, size);
      const { code, retrySafe } = await errorOf(closing, 'closePosition with nothing held');
      deepStrictEqual({ code, retrySafe }, { code: 'no_position', retrySafe: true });
    }
    deepStrictEqual(await trial.positions(), []);
  },

  async 'never reverses a position by closing more than is held'(trial) {
    await trial.place('buy', 1);
    await trial.holding(1);
    const closed = await trial.broker.closePosition(trial.accountId, trial.contractId, 2);
    await trial.holding(closed.isOk() ? 0 : 1);
  },
};

export const orderChecks: Record<string, Check> = {
  async 'streams and lists a working order with its terms, changes it and cancels it'(trial) {
    const { broker, accountId } = trial;
    const terms = {
      type: 'limit',
      limitPrice: trial.priceAt(-50),
      tag: `conformance-${Date.now()}`,
    } as const;
    const id = await trial.place('buy', 2, terms);
    const placed = { ...terms, status: 'open', side: 'buy', size: 2, filledSize: 0 } as const;
    await trial.streamedOrder(id, placed);
    await trial.listedOrder(id, placed);

    const change = { size: 1, limitPrice: trial.priceAt(-60) };
    await answerOf(broker.modifyOrder(accountId, id, change, 'normal'), 'modifyOrder');
    await trial.streamedOrder(id, change);
    await trial.listedOrder(id, change);

    await answerOf(broker.cancelOrder(accountId, id), 'cancelOrder');
    await trial.streamedOrder(id, { status: 'cancelled' });
    await trial.until('openOrders to be empty', async () => (await trial.openOrders()).length === 0);
  },

  async 'moves a stop, and fills it when the price passes'(trial) {
    await trial.place('buy', 1);
    await trial.holding(1);
    const id = await trial.place('sell', 1, { type: 'stop', stopPrice: trial.priceAt(-80) });
    const moved = { stopPrice: trial.priceAt(-20) };
    await answerOf(trial.broker.modifyOrder(trial.accountId, id, moved, 'normal'), 'modifyOrder');
    await trial.listedOrder(id, { ...moved, type: 'stop', size: 1 });
    await trial.rig.setPrice(trial.priceAt(-40));
    await trial.streamedOrder(id, { status: 'filled' });
    await trial.holding(0);
    strictEqual((await trial.traded(2)).at(-1)?.orderId, id);
  },

  async 'answers order_not_found for an order that it never had'({ broker, accountId }) {
    const cancel = await errorOf(broker.cancelOrder(accountId, NO_SUCH_ORDER), 'cancelOrder');
    const change = await errorOf(
      broker.modifyOrder(accountId, NO_SUCH_ORDER, { size: 1 }, 'normal'),
      'modifyOrder',
    );
    deepStrictEqual([cancel.code, change.code], ['order_not_found', 'order_not_found']);
  },
};
