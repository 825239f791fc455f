import { plannedSize, signOf, step } from '@riskrail/core';
import * as rules from '@riskrail/rules';
import { accountState, testEvent } from '@riskrail/rules/testing';
import fc from 'fast-check';
import { expect, it } from 'vitest';

const MARKETS = { MNQ: { price: 21_000, pointValue: 2 }, ES: { price: 5_800, pointValue: 50 } };
const FILL_GAP_MS = 7_000;

const RULES = [
  rules.maxContracts({ limit: 5 }),
  rules.maxContractsPerInstrument({ limits: { ES: 3 } }),
  rules.dailyRealizedLoss({ limit: 700 }),
  rules.dailyUnrealizedLoss({ limit: 600 }),
  rules.maxUnrealizedProfit({ target: 600 }),
  rules.tradeFrequencyLimit({ limits: { perMinute: 4 } }),
  rules.cooldownAfterLoss({
    tiers: [{ loss: 150, cooldown: '20s' }],
    streak: { losses: 2, cooldown: '30s' },
  }),
  rules.noStopLossGrace({ gracePeriod: '20s' }),
  rules.symbolBlocks({ blockedSymbols: ['ES'] }),
  rules.tradeManagement({ autoStopLoss: { ticks: 40 }, autoBreakeven: { triggerTicks: 8 } }),
  rules.dailyRealizedProfit({ target: 700 }),
  rules.trailingDrawdown({ maxLoss: 900, startingBalance: 50_000, trail: 'intraday' }),
  rules.profitGiveback({ activateAt: 200, maxGiveback: 300 }),
];

/** Books fills as the gateway does: lots close oldest first, one trade row each, and a closed lot's opening is sent again. */
function gateway() {
  const books = { MNQ: { lots: [], row: null }, ES: { lots: [], row: null } };
  let lastId = 0;

  function fill({ symbol, side, size, ticks }, at) {
    const book = books[symbol];
    const price = MARKETS[symbol].price + ticks / 4;
    const orderId = ++lastId;
    const trade = (fields) =>
      testEvent.trade(symbol, { id: ++lastId, orderId, side, price, fees: 0.37, ...fields }, at);
    const rows = [
      testEvent.order(
        symbol,
        { id: orderId, type: 'market', side, size, filledSize: size, status: 'filled' },
        at,
      ),
    ];
    const position = (fields) => {
      book.row = { ...(book.row ?? { id: ++lastId, openedAt: at }), ...fields };
      rows.push(testEvent.position(symbol, book.row, at));
    };

    let left = size;
    while (left > 0 && book.lots.length > 0 && book.lots[0].side !== side) {
      const [lot] = book.lots;
      const closed = Math.min(left, lot.size);
      const profitAndLoss = (price - lot.price) * signOf(lot.side) * closed * MARKETS[symbol].pointValue;
      rows.push(trade({ size: closed, profitAndLoss }), { ...lot.opening, at });
      left -= closed;
      lot.size -= closed;
      if (lot.size === 0) book.lots.shift();
    }
    if (book.row && book.lots.length === 0) {
      position({ size: 0 });
      book.row = null;
    }
    if (left > 0) {
      const opening = trade({ size: left });
      book.lots.push({ side, size: left, price, opening });
      rows.push(opening);
    }
    const held = book.lots.reduce((sum, lot) => sum + lot.size, 0);
    const cost = book.lots.reduce((sum, lot) => sum + lot.size * lot.price, 0);
    if (held > 0) position({ size: signOf(book.lots[0].side) * held, averagePrice: cost / held });
    return { rows, price };
  }
  return { fill };
}

function outcomeOf(state, told) {
  const covers = state.tasks.filter((task) => task.type === 'stop' || task.type === 'target');
  return {
    realizedPnl: state.realizedPnl,
    totalPnl: state.totalPnl,
    positions: state.positions.map((each) => [each.symbol, each.size, plannedSize(state, each)]),
    locks: state.locks.map(({ rule, kind, symbol, until }) => [rule, kind, symbol, until]),
    covers: covers.map(({ type, position, price }) => `${type} ${position.contractId} ${price}`).sort(),
    awaitingRead: Object.keys(state.ledger.confirming),
    violated: told.filter((event) => event.type === 'rule.violated').map((event) => event.rule),
  };
}

/** The outcome after each fill, when its rows are delivered as `arrange` says. */
function outcomes(rule, fills, arrange) {
  const venue = gateway();
  const told = [];
  let state = accountState();
  const send = (event) => {
    const next = step(state, event, [rule]);
    state = next.state;
    told.push(...next.events);
  };
  return fills.map((fill) => {
    const at = state.now + FILL_GAP_MS;
    send(testEvent.tick(at));
    const { rows, price } = venue.fill(fill, at);
    for (const row of arrange(rows, fill)) send(row);
    send(testEvent.quote(fill.symbol, price, at + 1));
    return outcomeOf(state, told);
  });
}

const fill = fc.record({
  symbol: fc.constantFrom('MNQ', 'ES'),
  side: fc.constantFrom('buy', 'sell'),
  size: fc.integer({ min: 1, max: 3 }),
  ticks: fc.integer({ min: -40, max: 40 }),
  ranks: fc.array(fc.nat(50), { minLength: 32, maxLength: 32 }),
  repeats: fc.array(fc.nat(50), { maxLength: 5 }),
});

function shuffled(rows, { ranks, repeats }) {
  return [...rows, ...repeats.map((index) => rows[index % rows.length])]
    .map((row, index) => ({ row, rank: ranks[index] }))
    .sort((a, b) => a.rank - b.rank)
    .map(({ row }) => row);
}

it.each(RULES.map((rule) => [rule.name, rule]))(
  "%s gives one result, however a fill's rows are ordered or repeated",
  (_name, rule) => {
    let acted = 0;
    const property = fc.property(fc.array(fill, { minLength: 1, maxLength: 9, size: 'max' }), (fills) => {
      const inOrder = outcomes(rule, fills, (rows) => rows);
      expect(outcomes(rule, fills, shuffled)).toEqual(inOrder);
      if (inOrder.some((each) => each.violated.length + each.covers.length + each.awaitingRead.length > 0))
        acted++;
    });
    fc.assert(property, { seed: 20_261_102, numRuns: 80 });
    expect(acted).toBeGreaterThan(2);
  },
);
