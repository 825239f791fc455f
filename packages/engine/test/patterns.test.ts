import { newAccountState, reduce } from '@riskrail/core';
import { describe, expect, it } from 'vitest';
import { patternOptions, watchPatterns } from '../src/index.js';

const MNQ = 'CON.F.US.MNQ.Z26';
const NQ = 'CON.F.US.ENQ.Z26';
const MCL = 'CON.F.US.MCLE.Z26';
const START = Date.parse('2026-11-02T15:00:00Z');
const rows = (list) => ({ rows: list, complete: true });

function watchedAccount({ options, positionFirst = false, history = [] } = {}) {
  const watch = watchPatterns(options);
  const found = [];
  const held = {};
  let state = newAccountState({ id: 1, now: START });
  let ids = 100;

  function send(event) {
    const before = state;
    state = reduce(state, event);
    found.push(...watch(before, state));
  }
  const read = { at: START, revision: 0 };
  send({
    type: 'account.read',
    at: START,
    read,
    positions: rows([]),
    openOrders: rows([]),
    trades: rows(history),
  });

  return {
    found,
    names: () => found.map((event) => event.pattern),
    markOurs(orderId) {
      state = { ...state, ledger: { ...state.ledger, ownOrderIds: [orderId] } };
    },
    fill(seconds, change, { pnl = null, price = 21_000, contractId = MNQ, orderId = ++ids } = {}) {
      const at = START + seconds * 1000;
      const old = held[contractId]?.size
        ? held[contractId]
        : { id: ++ids, size: 0, averagePrice: 0, openedAt: at };
      const size = old.size + change;
      const averagePrice =
        pnl === null ? (old.size * old.averagePrice + change * price) / size : old.averagePrice;
      held[contractId] = { ...old, accountId: 1, contractId, size, averagePrice };
      const events = [
        { type: 'trade.executed', at, trade: trade(++ids, at, change, { pnl, price, contractId, orderId }) },
        { type: 'position.updated', at, position: held[contractId] },
      ];
      for (const event of positionFirst ? events.reverse() : events) send(event);
      for (const event of events) send(event);
    },
    stop(stopPrice, { side = 'sell', status = 'open' } = {}) {
      const order = {
        id: 7,
        accountId: 1,
        contractId: MNQ,
        status,
        type: 'stop',
        side,
        size: 1,
        filledSize: 0,
      };
      const rest = {
        limitPrice: null,
        tag: null,
        parentOrderId: null,
        linkedOrderId: null,
        createdAt: START,
      };
      send({ type: 'order.updated', at: state.now, order: { ...order, ...rest, stopPrice } });
    },
  };
}

function trade(id, at, change, { pnl = null, price = 21_000, contractId = MNQ, orderId = id } = {}) {
  const side = change > 0 ? 'buy' : 'sell';
  const costs = { fees: 0, commissions: 0, voided: false };
  return {
    id,
    accountId: 1,
    contractId,
    orderId,
    side,
    size: Math.abs(change),
    price,
    profitAndLoss: pnl,
    at,
    ...costs,
  };
}

describe.each([false, true])('with the position row first: %s', (positionFirst) => {
  function afterExit({ pnl = -100, options } = {}) {
    const account = watchedAccount({ positionFirst, options });
    account.fill(0, 2);
    account.fill(60, -2, { pnl });
    return account;
  }

  it('reports a quick re-entry once, with its evidence', () => {
    const account = afterExit();
    account.fill(72, 1);
    account.fill(75, 1);
    expect(account.found).toMatchObject([
      {
        type: 'pattern.detected',
        severity: 'warning',
        accountId: 1,
        pattern: 'quick_reentry',
        message: 'Entered MNQ 12 s after losing $100.00',
        evidence: { loss: 100, gapMs: 12_000 },
      },
    ]);
  });

  it.each([
    ['at 30 s', {}, [90, 2], ['quick_reentry']],
    ['at 31 s', {}, [91, 2], []],
    ['after a win', { pnl: 100 }, [61, 6], []],
    ['after a scratch', { pnl: 0 }, [61, 6], []],
    ['after a small loss', { options: { quickReentry: { minLoss: '150' } } }, [61, 2], []],
    ['with a longer reach', { options: { quickReentry: { within: '1m30s' } } }, [150, 2], ['quick_reentry']],
    ['switched off', { options: { quickReentry: { enabled: 'false' } } }, [61, 2], []],
    ['half as large again', {}, [300, -3], ['sizing_up']],
    ['larger, but after ten minutes', {}, [661, 6], []],
    ['in the full-size contract', {}, [300, 1, { contractId: NQ }], ['sizing_up']],
    ['in another product', {}, [300, 9, { contractId: MCL }], []],
  ])('an entry %s', (_name, setup, entry, expected) => {
    const account = afterExit(setup);
    account.fill(...entry);
    expect(account.names()).toEqual(expected);
  });

  it('sees a size that is built of several fills', () => {
    const account = afterExit();
    for (const seconds of [200, 200, 201, 202]) account.fill(seconds, 1, { orderId: 5 });
    expect(account.found.map((event) => event.message)).toEqual([
      'Took 3 MNQ 2 min after losing $100.00 on 2 MNQ',
    ]);
  });

  it('does not call the same size larger after an exit in parts', () => {
    const account = watchedAccount({ positionFirst });
    account.fill(0, 4);
    account.fill(60, -3, { pnl: -90 });
    account.fill(70, -1, { pnl: -40 });
    account.fill(200, 4);
    expect(account.found).toEqual([]);
  });

  it("blames nobody for Riskrail's own order", () => {
    const account = afterExit();
    account.markOurs(5);
    account.fill(61, 6, { orderId: 5 });
    expect(account.found).toEqual([]);
  });

  it.each([
    [1, 20_999, ['adding_to_loser']],
    [1, 20_999.25, []],
    [1, 21_010, []],
    [-1, 21_001, ['adding_to_loser']],
    [-1, 20_990, []],
  ])('adding %i at %d to a position from 21000', (change, price, expected) => {
    const account = watchedAccount({ positionFirst });
    account.fill(0, change);
    account.fill(30, change, { price });
    expect(account.names()).toEqual(expected);
  });

  it('takes the fills of one order for one entry', () => {
    const account = watchedAccount({ positionFirst });
    account.fill(0, 1, { orderId: 5 });
    account.fill(1, 1, { orderId: 5, price: 20_990 });
    expect(account.found).toEqual([]);
  });
});

describe('stops', () => {
  it.each([
    [
      'lowered under a long',
      1,
      [20_990, 20_980, 20_970],
      ['Moved the MNQ stop 40 ticks further away, from 20990 to 20980'],
    ],
    [
      'raised over a short',
      -1,
      [21_010, 21_011],
      ['Moved the MNQ stop 4 ticks further away, from 21010 to 21011'],
    ],
    ['tightened', 1, [20_990, 20_995], []],
    ['moved by one tick', 1, [20_990, 20_989.75], []],
  ])('%s', (_name, size, prices, expected) => {
    const account = watchedAccount();
    account.fill(0, size);
    for (const price of prices) account.stop(price, { side: size > 0 ? 'sell' : 'buy' });
    expect(account.found.map((event) => event.message)).toEqual(expected);
  });

  it('leaves alone an entry stop, and a bracket leg that wakes', () => {
    const account = watchedAccount();
    account.stop(20_990, { status: 'suspended' });
    account.fill(0, 1);
    account.stop(20_980);
    account.fill(5, -1, { pnl: 1 });
    account.stop(20_950);
    expect(account.found).toEqual([]);
  });
});

describe('pace', () => {
  function roundTrips(account, from, everySeconds, count) {
    for (let index = 0; index < count; index++) {
      account.fill(from + index * everySeconds, 1);
      account.fill(from + index * everySeconds + 5, -1, { pnl: 5 });
    }
  }

  it('reports a burst once, against the usual pace', () => {
    const account = watchedAccount();
    roundTrips(account, 0, 900, 5);
    roundTrips(account, 5_000, 20, 12);
    expect(account.found.map((event) => event.message)).toEqual([
      'Entered 6 times in 10 min; the usual is 1',
    ]);
  });

  it("learns a scalper's pace from the first read, and reports nothing in it", () => {
    const history = Array.from({ length: 60 }, (_, index) =>
      trade(index + 1, START - 3_600_000 + index * 25_000, index % 2 ? -1 : 1, {
        pnl: index % 2 ? -50 : null,
      }),
    );
    const account = watchedAccount({ history });
    roundTrips(account, 0, 50, 12);
    expect(account.found).toEqual([]);
  });
});

describe('options', () => {
  it('takes its own output', () => {
    const parsed = patternOptions.parse({ sizingUp: { factor: '2', within: '5 min' } });
    expect(patternOptions.parse(parsed).sizingUp).toMatchObject({ factor: 2, enabled: true });
  });

  it.each([
    [{ quickReentry: { within: '30' } }, /with its unit/],
    [{ quickReentry: { within: '2h' } }, /up to an hour/],
    [{ sizingUp: { factor: 'big' } }, /at least 1/],
    [{ revenge: {} }, /revenge/],
  ])('refuses %j', (options, message) => {
    expect(patternOptions.safeParse(options).error?.issues[0].message).toMatch(message);
  });
});
