import { describe, expect, it } from 'vitest';
import type { Account as AccountRow } from '../src/index.js';
import { type Account, HOUR, loaded, SECOND } from './account.js';
import { MNQ } from './book.js';

function streamed(fields: Partial<AccountRow>) {
  const account = { id: 101, name: null, balance: null, canTrade: null, isVisible: null, ...fields };
  return { type: 'account.updated' as const, account };
}

function read(account: Account, fields: Partial<AccountRow>) {
  return { ...streamed(fields), read: { at: account.now, revision: account.state.revision } };
}

const readBalance = (account: Account, balance: number) => account.send(read(account, { balance }));
const settle = (account: Account, balance: number) =>
  readBalance(readBalance(account, balance).read(), balance);

describe("the day's starting balance", () => {
  it("is a balance that two reads agree on, less the day's P&L between them", () => {
    const account = readBalance(loaded().roundTrip(-300), 49_700);
    expect(readBalance(account, 49_700).state.startBalance).toBeNull();
    expect(readBalance(account.read(), 49_700).state.startBalance).toBe(50_000);
  });

  it.each([
    ['is found while the balance keeps moving, when the trades explain each move', 49_800, 50_000],
    ['is not guessed from a move that they do not explain', 49_750, null],
  ])('%s', (_, balance, startBalance) => {
    const account = readBalance(loaded().roundTrip(-300).wait(SECOND), 49_700).read().roundTrip(100);
    expect(readBalance(account, balance).state.startBalance).toBe(startBalance);
  });

  it.each([
    ['stays while the balance has caught up with none of the trades', 50_000, 50_000],
    ['stays while the balance has caught up with some', 49_700, 50_000],
    ['moves with a payout', 48_800, 49_000],
  ])('%s', (_, balance, startBalance) => {
    const account = settle(loaded(), 50_000).roundTrip(-300).roundTrip(100);
    expect(settle(account, balance).state.startBalance).toBe(startBalance);
  });

  it("never follows the hub's balance rows", () => {
    const account = settle(loaded(), 50_000);
    account
      .send(streamed({ balance: 49_000 }))
      .read()
      .send(streamed({ balance: 49_000 }));
    expect(account.state).toMatchObject({ balance: 49_000, startBalance: 50_000 });
  });

  it.each<[string, (account: Account) => unknown]>([
    ['the balance moved', (account) => readBalance(readBalance(account, 50_000).read(), 49_700)],
    [
      'a fill came in between',
      (account) => readBalance(readBalance(account, 50_000).read().roundTrip(-300), 50_000),
    ],
    [
      'the trades were read before the balance',
      (account) => {
        const early = account.beginRead();
        readBalance(readBalance(account, 50_000).send(early), 50_000);
      },
    ],
    [
      'the second balance was read before the trades',
      (account) => {
        const early = read(readBalance(account, 50_000), { balance: 50_000 });
        account.read().send(early);
      },
    ],
    [
      'some trades could not be read',
      (account) => {
        readBalance(account, 50_000).send({ ...account.beginRead(), trades: { rows: [], complete: false } });
        readBalance(account, 50_000);
      },
    ],
    [
      "a fill's trade row is still to come",
      (account) => {
        readBalance(account, 50_000)
          .read()
          .send(account.book.trade(MNQ, 1, 21000).at(-1));
        readBalance(account, 50_000);
      },
    ],
  ])('stays unknown when %s', (_, script) => {
    const account = loaded();
    script(account);
    expect(account.state.startBalance).toBeNull();
  });

  it.each([
    ['is carried into the next day', 2 * SECOND, 49_700],
    ['is read afresh after a sleep through the reset', 5 * SECOND, null],
    ['is read afresh after the clock is put back a day', -24 * HOUR, null],
  ])('%s', (_, silenceMs, startBalance) => {
    const account = settle(loaded([], '2026-11-02T16:59:59-06:00'), 50_000).roundTrip(-300);
    expect(account.wait(silenceMs).state.startBalance).toBe(startBalance);
  });

  it('is not made up at a reset when it was never known', () => {
    const account = loaded([], '2026-11-02T16:59:59-06:00').roundTrip(-300);
    expect(account.wait(2 * SECOND).state.startBalance).toBeNull();
  });
});

describe("the day's total, while the list of trades lacks an exit", () => {
  it.each([
    ['waits for the trade that the balance shows', 50_600, 9 * SECOND, 600],
    ['does not wait for ever', 50_600, 10 * SECOND, 0],
    ['does not wait when the balance shows none', 50_000, 2 * SECOND, 0],
  ])('%s', (_, balance, waitMs, totalPnl) => {
    const account = settle(loaded(), 50_000).trade(MNQ, 1).quote(MNQ, 21_300);
    const { trades } = account.beginRead();
    account.send(account.book.trade(MNQ, -1, 21_300).at(-1), streamed({ balance })).wait(waitMs);
    expect(account.send({ ...account.beginRead(), trades }).state.totalPnl).toBe(totalPnl);
  });
});

describe('account rows', () => {
  it('keep what a row leaves out', () => {
    const account = loaded().send(streamed({ name: '50K', balance: 50_000, canTrade: false }), streamed({}));
    account.send(read(account, {}));
    expect(account.state).toMatchObject({ name: '50K', balance: 50_000, canTrade: false });
  });

  it('from an old read never overwrite a newer event, and those from a fresh read do', () => {
    const account = loaded();
    const old = read(account, { canTrade: true, balance: 50_000 });
    account.send(streamed({ canTrade: false, balance: 48_000 }), old);
    expect(account.state).toMatchObject({ canTrade: false, balance: 48_000 });
    account.send(read(account, { canTrade: true, balance: 50_000 }));
    expect(account.state).toMatchObject({ canTrade: true, balance: 50_000 });
  });

  it('that are silent on canTrade do not outrank a read that has it', () => {
    const account = loaded().send(streamed({ canTrade: true }));
    const old = read(account, { canTrade: false });
    expect(account.send(streamed({ balance: 48_000 }), old).state.canTrade).toBe(false);
  });

  it('are announced when they change something, with a warning as a restriction begins', () => {
    const changes = [
      { canTrade: true },
      { canTrade: true },
      { canTrade: false },
      { balance: 1 },
      { name: '50K' },
    ];
    expect(loaded().send(...changes.map(streamed)).events).toMatchObject([
      { type: 'account.updated', name: '101', canTrade: true, previousCanTrade: null, severity: 'info' },
      { canTrade: false, previousCanTrade: true, severity: 'warning' },
      { balance: 1, severity: 'info' },
      { name: '50K' },
    ]);
  });
});
