import { tradeManagement } from '@riskrail/rules';
import { describe, expect, it } from 'vitest';
import { MNQ, startDesk } from './desk.js';

const stop = {
  accountId: 101,
  contractId: MNQ,
  side: 'sell',
  type: 'stop',
  size: 2,
  stopPrice: 20_000,
} as const;

describe("Riskrail's own stop and target", () => {
  const managed = tradeManagement({ autoStopLoss: { ticks: 40 }, autoTakeProfit: { ticks: 80 } });
  const working = (venue: { workingOrders(id: number): readonly { type: string; size: number }[] }) =>
    venue
      .workingOrders(101)
      .map(({ type, size }) => `${type} ${size}`)
      .toSorted();

  it('follow the position, and one filling removes the other', async () => {
    const { venue, trader, hold, pass } = await startDesk({ rules: [managed] });
    await hold(2);
    await pass(1_500);
    expect(working(venue)).toEqual(['limit 2', 'stop 2']);
    trader.buy(101, MNQ, 1);
    await pass(1_500);
    expect(working(venue)).toEqual(['limit 3', 'stop 3']);
    trader.sell(101, MNQ, 2);
    await pass(1_500);
    expect(working(venue)).toEqual(['limit 1', 'stop 1']);
    venue.setPrice(MNQ, 21_020);
    await pass(250);
    expect([venue.positions(101), working(venue)]).toEqual([[], []]);
  });

  it("give way to the trader's own stop, and the target goes when the manager stops", async () => {
    const { manager, venue, trader, hold, pass } = await startDesk({ rules: [managed] });
    await hold(2);
    await pass(1_500);
    const own = trader.place(stop);
    await pass(1_500);
    await manager.stop();
    expect(venue.workingOrders(101).map(({ id }) => id)).toEqual([own.id]);
  });
});
