import { expect, it } from 'vitest';
import { Career } from './career/career.js';
import { MNQ } from './career/firm.js';
import { liveMonths } from './career/months.js';

it('keeps a funded account alive through a failure, a reset, a pass, scaling up and a payout', async () => {
  const career = new Career();
  const { firm, venue } = career;
  const lockedBy = (account) => career.shown(account).locks.map(({ rule }) => rule);
  const expectFirmsFigures = (account, preset) =>
    expect(career.shown(account)).toMatchObject({
      preset,
      protection: 'full',
      floor: expect.closeTo(account.floor, 2),
      contractsAllowed: account.contracts,
    });
  /** Buys 80 micros, and returns how many the trader is left with. */
  async function overreach(account) {
    venue.trader.buy(account.id, MNQ, 80);
    await career.move(0);
    const held = venue.positionSize(account.id, MNQ);
    await career.trade(account, 1, 0);
    return held;
  }

  // The first Combine is stopped on a bad day, and then lost with the PC off.
  const first = firm.openAccount(50, false);
  await career.start();
  await career.trade(first, 20, -5_000);
  expect([first.standing, lockedBy(first), firm.offences]).toEqual(['open', ['daily_realized_loss'], []]);
  await career.nextDay('awake');
  await career.stop();
  await career.trade(first, 20, -5_000);
  expect(first.standing).toBe('failed');
  firm.offences.length = 0;
  await career.start();

  // The reset appears while Riskrail runs.
  const second = firm.openAccount(50, false);
  await career.settle();
  expect(career.status().protection).toBe('full');
  expect(await overreach(second)).toBe(50);
  let funded = second;
  for (const night of ['off', 'asleep', 'awake']) {
    expectFirmsFigures(second, 'topstep-50k');
    await career.trade(second, 20, 1_100);
    if (night === 'awake') expect(career.shown(second).passing.profit).toBeGreaterThan(3_000);
    await career.nextDay(night, (passed) => {
      if (passed.length > 0) funded = firm.openAccount(50, true);
    });
  }
  expect(second.standing).toBe('passed');
  venue.removeAccount(first.id);

  // The funded account starts on 2 contracts, and earns a third.
  expect(await overreach(funded)).toBe(20);
  for (const night of ['awake', 'off', 'asleep', 'off', 'awake']) {
    expectFirmsFigures(funded, 'topstep-50k-xfa');
    await career.trade(funded, 10, 360);
    await career.nextDay(night);
  }
  expect(await overreach(funded)).toBe(30);
  expect(career.shown(funded)).toMatchObject({
    floor: expect.toSatisfy((floor) => floor < -300),
    payout: { winningDays: 5 },
  });

  // The payout comes with the PC off, and leaves less than a day's loss limit above the new floor.
  await career.stop();
  firm.payOut(funded, firm.mostPayable(funded));
  await career.nextDay('off');
  expectFirmsFigures(funded, 'topstep-50k-xfa');
  expect(career.shown(funded)).toMatchObject({
    floor: 0,
    locks: [],
    realizedPnl: 0,
    payout: { winningDays: 0 },
  });
  expect(venue.balance(funded.id)).toBeLessThan(900);
  await career.trade(funded, 20, -5_000);
  await career.stop();
  await career.start();
  await career.trade(funded, 5, -5_000);

  expect([funded.standing, lockedBy(funded), firm.offences]).toEqual(['open', ['trailing_drawdown'], []]);
  expect(venue.balance(funded.id)).toBeGreaterThan(100);
  expect(career.status()).toMatchObject({ protection: 'full', unguarded: [] });
  await career.stop();
});

it("agrees with the firm's books through a seeded month", async () => {
  const { failure, counts } = await liveMonths(2, 21);
  expect(failure).toBeNull();
  expect(counts['checked: exact figures']).toBeGreaterThan(10);
  expect(counts.payouts).toBeGreaterThan(0);
});
