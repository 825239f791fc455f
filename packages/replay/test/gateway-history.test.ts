import { dailyRealizedLoss } from '@riskrail/rules';
import { expect, it } from 'vitest';
import { historyOfTrades, replayHistory } from '../src/index.js';

it("pairs the gateway's fills first in, first out, and says what it leaves out", () => {
  const fill = (id, orderId, side, size, profitAndLoss, voided = false) => {
    const at = Date.parse('2026-11-02T15:00:00Z') + id;
    const price = 21_000 + id;
    return {
      id,
      accountId: 1,
      contractId: 'CON.F.US.MNQ.Z26',
      orderId,
      side,
      size,
      price,
      profitAndLoss,
      fees: size,
      commissions: null,
      voided,
      at,
    };
  };
  const history = historyOfTrades([
    fill(7, 16, 'buy', 4, null),
    fill(6, 15, 'buy', 1, null, true),
    fill(5, 14, 'sell', 1, -10),
    fill(4, 14, 'sell', 2, -600),
    fill(3, 13, 'buy', 2, null),
    fill(2, 12, 'buy', 1, null),
    fill(1, 11, 'buy', 1, 30),
  ]);
  expect(
    history.lots.map(({ side, entryPrice, grossPnl, costs }) => [side, entryPrice, grossPnl, costs]),
  ).toEqual([
    ['short', 21_001, 30, 1],
    ['long', 21_002, -300, 2],
    ['long', 21_003, -300, 2],
    ['long', 21_003, -10, 2],
  ]);
  expect(history.notes.join(' ')).toMatch(/1 voided fill.*4 contracts still open.*1 exit whose entry/);
  const [day] = replayHistory(history, { rules: [dailyRealizedLoss({ limit: 500 })] }).days;
  expect(day).toMatchObject({
    trades: 2,
    actualPnl: -587,
    breaches: [{ rule: 'daily_realized_loss' }],
    forceClosed: [],
  });
});
