import fc from 'fast-check';
import { expect, it } from 'vitest';
import { type Account, loaded, SECOND } from './account.js';
import { ES, MNQ, type Row } from './book.js';

const fill = fc.record({
  contractId: fc.constantFrom(MNQ, MNQ, ES),
  size: fc.constantFrom(-3, -2, -1, 1, 2, 3),
  price: fc.integer({ min: 400, max: 408 }).map((ticks) => ticks / 4),
  /** For each of its rows, when each copy arrives. A row with no copies is lost. */
  arrivals: fc.array(fc.array(fc.nat(99), { maxLength: 2 }), { minLength: 4, maxLength: 4 }),
});
const fills = fc.array(fill, { minLength: 1, maxLength: 8 });
const options = { seed: 3, numRuns: 50 };

function timed(rows: Row[], arrivals: number[][], atLeastOnce: boolean) {
  return rows.flatMap((row, index) => {
    const times = arrivals[index] ?? [];
    return (atLeastOnce && times.length === 0 ? [50] : times).map((time) => ({ row, time }));
  });
}

function deliver(account: Account, copies: { row: Row; time: number }[]) {
  account.send(...copies.sort((a, b) => a.time - b.time).map(({ row }) => row));
}

function expectToMatchBook({ state, book }: Account) {
  const byContract = (positions: readonly { contractId: string; size: number; averagePrice: number }[]) =>
    Object.fromEntries(positions.map((each) => [each.contractId, [each.size, each.averagePrice]]));
  const cents = book.trades.reduce(
    (sum, trade) => sum + (trade.profitAndLoss ?? 0) * 100 - 61 * trade.size,
    0,
  );
  expect(byContract(state.positions)).toEqual(byContract(book.lists().positions.rows));
  expect(state).toMatchObject({ realizedPnl: cents / 100, matched: true, orders: [] });
}

function trading() {
  const account = loaded();
  account.book.fee = 0.61;
  return account;
}

it("follows every fill with no read, however that fill's rows are shuffled and repeated", () => {
  const property = fc.property(fills, (script) => {
    const account = trading();
    for (const { contractId, size, price, arrivals } of script) {
      deliver(account.wait(SECOND), timed(account.book.trade(contractId, size, price), arrivals, true));
      expectToMatchBook(account);
    }
  });
  fc.assert(property, options);
});

it('shows only totals that were true, between the rows of a fill', () => {
  const property = fc.property(fills, (script) => {
    const account = trading();
    let cash = 0;
    for (const { size, price, arrivals } of script) {
      const worth = () => Math.round((cash + account.book.sizeOf(MNQ) * 100 * 2) * 100) / 100;
      const before = worth();
      const copies = timed(account.wait(SECOND).book.trade(MNQ, size, price), arrivals, true);
      cash -= size * price * 2 + Math.abs(size) * 0.61;
      for (const { row } of copies.sort((a, b) => a.time - b.time)) {
        expect([before, worth(), null]).toContain(account.send(row).quote(MNQ, 100).state.totalPnl);
      }
      expect(account.state.totalPnl).toBe(worth());
    }
  });
  fc.assert(property, options);
});

it('agrees with the gateway after reads, though rows of all fills are shuffled, repeated and lost', () => {
  const property = fc.property(fills, (script) => {
    const account = trading();
    const copies = script.flatMap(({ contractId, size, price, arrivals }) =>
      timed(account.wait(SECOND).book.trade(contractId, size, price), arrivals, false),
    );
    deliver(account, copies);
    expectToMatchBook(account.read());
    expect(account.told('trade.executed')).toHaveLength(account.book.trades.length);
  });
  fc.assert(property, options);
});

it('never goes back to an earlier position, when old position rows come after all the trades', () => {
  const property = fc.property(fills, (script) => {
    const account = trading();
    const rows = script.flatMap(({ contractId, size, price }) =>
      account.wait(SECOND).book.trade(contractId, size, price),
    );
    const sizes = () => [MNQ, ES].map((contractId) => account.position(contractId)?.size ?? 0);
    const expected = [MNQ, ES].map((contractId) => account.book.sizeOf(contractId));
    account.read();
    for (const row of rows.filter((each) => each.type === 'position.updated' && each.position.size !== 0)) {
      account.send(row);
      expect(sizes()).toEqual(expected);
    }
  });
  fc.assert(property, options);
});
