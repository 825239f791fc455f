import { fakeClock, type OrderRequest } from '@riskrail/core';
import { paperBroker } from '@riskrail/paper-broker';
import { expect, it } from 'vitest';

const ES = { contractId: 'ESH7@CME', symbol: 'ES', tickSize: 0.25, tickValue: 12.5 };

function open(options = {}) {
  const broker = paperBroker({ instruments: [ES], clock: fakeClock('2027-01-12T15:00:00Z'), ...options });
  broker.setPrice(ES.contractId, 5_800);
  const base = { accountId: 1, contractId: ES.contractId, side: 'buy', type: 'market', size: 1 } as const;
  return {
    broker,
    place: (terms: Partial<OrderRequest> = {}) => broker.placeOrder({ ...base, ...terms }, 'normal'),
    fills: async () =>
      (await broker.trades(1, 0, 'normal'))
        ._unsafeUnwrap()
        .rows.map((each) => [each.price, each.profitAndLoss]),
  };
}

it.each([
  [
    'a stop inside the bar at its price',
    { open: 5_800, high: 5_801, low: 5_790, close: 5_795 },
    [5_796, -200],
  ],
  ['a stop in a gap at the open', { open: 5_790, high: 5_810, low: 5_790, close: 5_795 }, [5_790, -500]],
  ['a target at its price', { open: 5_810, high: 5_810, low: 5_790, close: 5_795 }, [5_804, 200]],
  ['the leg at the nearer extreme', { open: 5_800, high: 5_805, low: 5_790, close: 5_800 }, [5_804, 200]],
])('fills %s, and cancels the other leg', async (_name, bar, exit) => {
  const { broker, place, fills } = open();
  await place({ stopLossTicks: 16, takeProfitTicks: 16 });
  broker.playBar(ES.contractId, bar);
  expect(await fills()).toEqual([[5_800, null], exit]);
  expect((await broker.openOrders(1, 'normal'))._unsafeUnwrap().rows).toEqual([]);
});

it('charges fees and slippage, and splits a reversal into its close and its opening', async () => {
  const { broker, place, fills } = open({ fee: 2, slippageTicks: 1 });
  await place();
  await place({ side: 'sell', size: 3 });
  expect(await fills()).toEqual([
    [5_800.25, null],
    [5_799.75, -25],
    [5_799.75, null],
  ]);
  expect((await broker.accounts('normal'))._unsafeUnwrap().rows[0]?.balance).toBe(49_967);
});

it.each([
  [{ type: 'trailing_stop', trailTicks: 4 }, 'invalid_request'],
  [{ type: 'limit' }, 'invalid_request'],
  [{ size: 0.5 }, 'invalid_request'],
  [{ type: 'stop', stopPrice: 5_799 }, 'rejected'],
  [{ contractId: 'NQH7@CME' }, 'contract_not_found'],
] as const)('refuses %j', async (terms, code) => {
  expect((await open().place(terms))._unsafeUnwrapErr().code).toBe(code);
});

it("names a programmer's mistake", () => {
  const { broker } = open();
  expect(() => paperBroker({ instruments: [{ ...ES, tickSize: 0 }] })).toThrow(/instruments\[0\].tickSize/);
  expect(() => broker.setPrice(ES.contractId, Number.NaN)).toThrow('NaN is not a price');
  expect(() => broker.playBar(ES.contractId, { open: 5, high: 4, low: 3, close: 4 })).toThrow('is no bar');
});
