import { describe, expect, it } from 'vitest';
import type { Quote } from '../src/index.js';
import { HOUR, loaded, SECOND, START } from './account.js';
import { all, ES, MNQ } from './book.js';

describe('the mark', () => {
  it.each<[string, number, Partial<Quote>[], number | null]>([
    ['is the last traded price', 1, [{ last: 101, bid: 100, ask: 102 }], 101],
    ['stays there inside a newer spread', 1, [{ last: 101 }, { bid: 100, ask: 102 }], 101],
    ['moves up to a newer bid', -1, [{ last: 101 }, { bid: 103, ask: 104 }], 103],
    ['moves down to a newer ask', 1, [{ last: 101 }, { bid: 98, ask: 99 }], 99],
    ['follows a lone bid', 1, [{ last: 101 }, { bid: 103 }], 103],
    ['follows a lone ask', 1, [{ last: 101 }, { ask: 99 }], 99],
    ['ignores a lone bid below it', 1, [{ last: 101 }, { bid: 99 }], 101],
    ['follows a bid that comes with the old last price', 1, [{ last: 101 }, { last: 101, bid: 103 }], 103],
    ['follows an ask that comes with the old last price', 1, [{ last: 101 }, { last: 101, ask: 99 }], 99],
    ['is a trade that is newer than the spread', 1, [{ bid: 100, ask: 101 }, { last: 105 }], 105],
    [
      'is still that trade when it is repeated',
      1,
      [{ bid: 100, ask: 101 }, { last: 105 }, { last: 105 }],
      105,
    ],
    [
      'leaves that trade once the spread is quoted again',
      1,
      [{ last: 105, bid: 100, ask: 101 }, { bid: 100 }],
      101,
    ],
    ['is the bid that comes with an old trade below it', 1, [{ last: 90, bid: 99, ask: 101 }], 99],
    ['is the ask that comes with an old trade above it', -1, [{ last: 110, bid: 99, ask: 101 }], 101],
    [
      'follows the ask down once the bid has gone',
      1,
      [
        { last: 100, bid: 99, ask: 101 },
        { bid: 0, ask: 80 },
      ],
      80,
    ],
    [
      'follows the bid up once the ask has gone',
      -1,
      [{ last: 100, bid: 99, ask: 101 }, { ask: 0 }, { bid: 120 }],
      120,
    ],
    ['follows the ask down with no trade at all', 1, [{ bid: 99, ask: 101 }, { bid: 0 }, { ask: 80 }], 80],
    ['takes a lone ask that proves a loss', 1, [{ ask: 80 }], 80],
    [
      'is a trade below a bid that has gone',
      1,
      [{ bid: 99, ask: 101 }, { bid: 0 }, { last: 90, ask: 101 }],
      90,
    ],
    [
      'is not an old trade when the bid goes',
      1,
      [
        { last: 90, bid: 99, ask: 101 },
        { last: 90, bid: 0 },
      ],
      99,
    ],
    ['is not an old trade when the book crosses', 1, [{ last: 90, bid: 99, ask: 101 }, { bid: 102 }], 99],
    ['is the bid of a long before any trade', 1, [{ bid: 100 }, { ask: 102 }], 100],
    ['is the ask of a short before any trade', -1, [{ ask: 102 }, { bid: 100 }], 102],
    ['is never the other side', 1, [{ ask: 102 }], null],
    ['takes a locked book', 1, [{ bid: 100, ask: 100 }], 100],
    ['takes no crossed book', 1, [{ bid: 103, ask: 102 }], null],
    ['keeps the last trade through a crossed book', 1, [{ last: 101 }, { bid: 104, ask: 103 }], 101],
    ['takes no zero', 1, [{ last: 101 }, { last: 0, bid: 0, ask: 0 }], 101],
    ['takes nothing that is not a number', 1, [{ last: 101 }, { last: Number.NaN }], 101],
    ['takes a price below zero', 1, [{ last: -37.5 }], -37.5],
    ['takes nothing stamped before the fill', 1, [{ last: 101, at: START }], null],
    [
      'takes no trade that is overtaken',
      1,
      [
        { last: 101, at: START + 9 },
        { last: 90, at: START + 8 },
      ],
      101,
    ],
    [
      'takes no book that is overtaken',
      1,
      [
        { bid: 101, at: START + 9 },
        { bid: 90, at: START + 8 },
      ],
      101,
    ],
    [
      'gets over a trade stamped far ahead',
      1,
      [{ last: 101, at: START + 2 * HOUR }, { bid: 103 }, { last: 90 }],
      90,
    ],
    ['gets over a trade stamped seconds ahead', 1, [{ last: 101, at: START + 9 * SECOND }, { last: 90 }], 90],
    ['gets over a book stamped far ahead', 1, [{ bid: 101, at: START + 2 * HOUR }, { last: 90 }], 90],
  ])('%s', (_, size, quotes, mark) => {
    const account = loaded().trade(MNQ, size, 100);
    for (const quote of quotes) account.quote(MNQ, quote);
    expect(account.position(MNQ)?.mark).toBe(mark);
  });

  it('takes no spread out of hours', () => {
    const account = loaded([], '2026-11-02T15:59:00-06:00')
      .trade(MNQ, 1)
      .quote(MNQ, 21000)
      .wait(120 * SECOND);
    account.quote(MNQ, { bid: 20000, ask: 20500 }).quote(MNQ, { last: 21000, bid: 20000, ask: 20500 });
    expect(account.position(MNQ)?.mark).toBe(21000);
  });

  it('goes with its subscription, and leaves the P&L unknown', () => {
    const account = loaded().trade(MNQ, 1).quote(MNQ, 21010).send({ type: 'quotes.lost' });
    expect(account.position(MNQ)).toMatchObject({ mark: null, unrealizedPnl: null });
    expect(account.state).toMatchObject({ unrealizedPnl: null, totalPnl: null });
  });

  it('is not carried from one position to the next', () => {
    const account = loaded().trade(MNQ, 1).quote(MNQ, 20000).trade(MNQ, -1).trade(MNQ, 1);
    expect(account.position(MNQ)).toMatchObject({ mark: null, bestPrice: null });
  });

  describe.each([
    ['trade', (rows: unknown[]) => rows],
    ['position', (rows: unknown[]) => rows.reverse()],
  ])("when a fill's %s row comes first", (_, arrange) => {
    it.each([1, -1, -4])('no earlier price outlives a fill of %d', (size) => {
      const account = loaded().trade(MNQ, 2).quote(MNQ, { last: 20000, bid: 19999, ask: 20001 }).wait(SECOND);
      const rows = account.book.trade(MNQ, size, 21000).slice(1);
      arrange(rows);
      for (const row of rows) expect(account.send(row).position(MNQ)?.mark).toBeNull();
      expect(account.quote(MNQ, { last: 20000, at: account.now - 1 }).position(MNQ)?.mark).toBeNull();
    });
  });

  it.each([{ last: 21010 }, { bid: 21010 }])(
    'keeps %o when it is no older than a fill whose rows came late',
    (quote) => {
      const account = loaded().trade(MNQ, 1).wait(SECOND);
      const rows = account.book.trade(MNQ, 1, 21000);
      expect(
        account
          .quote(MNQ, quote)
          .send(...rows)
          .position(MNQ)?.unrealizedPnl,
      ).toBe(40);
    },
  );

  it("is left alone by another contract's fill", () => {
    const account = loaded().trade(MNQ, 1).quote(MNQ, 21010).trade(ES, 1, 5800);
    expect(account.position(MNQ)?.mark).toBe(21010);
  });

  it('leaves the state as it is for a quote of no use', () => {
    const account = loaded().trade(MNQ, 1);
    const { state } = account;
    expect(account.quote(ES, 5800).quote(MNQ, {}).state).toBe(state);
  });

  it.each([
    [1, [101, 104, 102], 104],
    [-1, [101, 97, 99], 97],
  ])(
    'remembers the best price of %d through a scale-in, and not through a reversal',
    (size, prices, best) => {
      const account = loaded().trade(MNQ, size, 100);
      for (const price of prices) account.quote(MNQ, price);
      expect(account.trade(MNQ, size, 100).position(MNQ)?.bestPrice).toBe(best);
      expect(account.trade(MNQ, -3 * size, 100).position(MNQ)?.bestPrice).toBeNull();
    },
  );
});

describe('open P&L', () => {
  function holding(contractId: string, size: number, averagePrice: number) {
    const account = loaded();
    const position = { id: 1, accountId: 101, contractId, size, averagePrice, openedAt: START };
    return account.send({ ...account.beginRead(), positions: all([position]) });
  }

  it.each([
    ['MNQ', 2, 21000, 20925.25, -299],
    ['MNQ', 2, 21000, 20925, -300],
    ['EP', -1, 5800, 5806, -300],
    ['TYA', 1, 110.5, 110.515625, 15.625],
    ['FVA', -3, 108, 108.0078125, -23.4375],
    ['CLE', 1, 70.1, 69.8, -300],
    ['JY6', 1, 0.0067115, 0.0066875, -300],
    ['MNQ', 2, 21000.125, 21000, -0.5],
    ['MNQ', 3, 21000.083333333, 20950, -300.5],
    ['MNQ', 1, 21000.125, 21000, -0.25],
    ['MNQ', -1, 21000, 21000, 0],
  ])('%s: %d from %d at %d is exactly %d', (root, size, averagePrice, last, pnl) => {
    const contractId = `CON.F.US.${root}.Z26`;
    expect(holding(contractId, size, averagePrice).quote(contractId, last).state.unrealizedPnl).toBe(pnl);
  });

  it("waits for the gateway's contract record when the product is unknown", () => {
    const contractId = 'CON.F.US.NEW.Z26';
    const account = holding(contractId, 1, 100).quote(contractId, 99);
    expect(account.state.unrealizedPnl).toBeNull();
    account.send({
      type: 'instrument.read',
      instrument: { contractId, symbol: 'NEW', tickSize: 0.5, tickValue: 4 },
    });
    expect(account.state.unrealizedPnl).toBe(-8);
  });

  it("prefers the gateway's record to the built-in tick, for that contract alone", () => {
    const account = loaded().trade(ES, 1, 5800).quote(ES, 5801);
    account.send({
      type: 'instrument.read',
      instrument: { contractId: MNQ, symbol: 'MNQ', tickSize: 1, tickValue: 7 },
    });
    expect(account.trade(MNQ, 1, 21000).quote(MNQ, 21001).state.unrealizedPnl).toBe(57);
  });
});
