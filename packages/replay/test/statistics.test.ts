import { dailyRealizedLoss } from '@riskrail/rules';
import { expect, it } from 'vitest';
import { renderPage } from '../src/index.js';
import { lot, replay } from './rows.js';

const day = [
  lot('08:59', '09:05', 100),
  lot('08:59', '09:05', 200),
  lot('09:10', '09:15', -900),
  lot('10:00', '10:05', 4, { costs: 4 }),
];

it('counts trades, not lots, after costs', () => {
  expect(replay([...day, lot('2026-11-03T09:30', '2026-11-03T09:35', 150)], []).statistics).toEqual({
    trades: 4,
    wins: 2,
    losses: 1,
    winRate: 0.5,
    averageWin: 225,
    averageLoss: -900,
    profitFactor: 0.5,
    byHour: [
      { hour: 8, trades: 1, wins: 1, pnl: 300 },
      { hour: 9, trades: 2, wins: 1, pnl: -750 },
      { hour: 10, trades: 1, wins: 0, pnl: 0 },
    ],
    byTradeNumber: [
      { number: 1, trades: 2, wins: 2, pnl: 450 },
      { number: 2, trades: 1, wins: 0, pnl: -900 },
      { number: 3, trades: 1, wins: 0, pnl: 0 },
    ],
  });
});

it('has no figure where there is no trade for it to rest on', () => {
  expect(replay(day.slice(0, 1), []).statistics).toMatchObject({ averageLoss: null, profitFactor: null });
});

it('draws a one-day history trade by trade', () => {
  const report = replay([...day, lot('11:00', '11:05', -50)], [dailyRealizedLoss({ limit: 500 })]);
  expect(report.tradeCurve.map(({ actualPnl, guardedPnl }) => [actualPnl, guardedPnl])).toEqual([
    [300, 300],
    [-600, -600],
    [-600, -600],
    [-650, -600],
  ]);
  const [, points] = /<polyline class="actual" points="(.*?)"/.exec(renderPage(report, { limits: [] }));
  expect(points.split(' ')).toHaveLength(5);
});
