import { assertSame, byId, type Check, contentsOf } from './check.js';
import { ACCOUNT, account, batch, day, entry, fullBatch, NOON, OTHER_ACCOUNT, trade } from './samples.js';

const AWKWARD_TEXTS = [
  '',
  'before\u0000after',
  'before\u0000again',
  'high \ud83d alone',
  'high \ud83e alone',
  'low \udc00 alone',
  `it's "quoted"; -- $1 ? %s \\u0000 \\`,
  '📉 損切り ñ \u2028\r\n\t',
  '__proto__',
  'case',
  'CASE',
  'case ',
];

export const recordChecks: Record<string, Check> = {
  async 'starts empty, and takes an empty batch'(adapter) {
    await adapter.write(batch());
    assertSame(await contentsOf(adapter), batch());
  },

  async 'returns every kind of record as it went in'(adapter) {
    await adapter.write(fullBatch(1));
    assertSame(await contentsOf(adapter), fullBatch(1));
  },

  async 'replaces an account whole, and leaves the others'(adapter) {
    const other = account({ id: OTHER_ACCOUNT });
    // The time is earlier because clocks get corrected: the later write wins all the same.
    const unlocked = account({ locks: [], tasks: [], memory: {}, balance: null, savedAt: NOON - 1 });
    await adapter.write(batch({ accounts: [account(), other] }));
    await adapter.write(batch({ accounts: [unlocked] }));
    assertSame(byId(await adapter.loadAccounts()), [unlocked, other]);
  },

  async 'replaces a trade by its account and id, and leaves the others'(adapter) {
    const others = [trade({ id: 2 }), trade({ accountId: OTHER_ACCOUNT })];
    const voided = trade({ voided: true, commissions: 0.5, at: NOON + 1 });
    await adapter.write(batch({ trades: [trade(), ...others] }));
    await adapter.write(batch({ trades: [voided] }));
    assertSame((await contentsOf(adapter)).trades, [voided, ...others]);
    assertSame(await adapter.loadTrades(ACCOUNT, NOON + 1), [voided]);
  },

  async 'loads the trades from a time on, that time included'(adapter) {
    const trades = [-1, 0, 0.5].map((offsetMs, id) => trade({ id, at: NOON + offsetMs }));
    await adapter.write(batch({ trades }));
    assertSame(byId(await adapter.loadTrades(ACCOUNT, NOON)), trades.slice(1));
    assertSame(await adapter.loadTrades(ACCOUNT, NOON + 1), []);
  },

  async 'replaces a day by its account and date, and loads days oldest first'(adapter) {
    const [first, last] = [day({ date: '2026-10-30' }), day({ date: '2027-01-04' })];
    const revised = day({ realizedPnl: 0, tradeCount: 0 });
    await adapter.write(batch({ days: [last, day(), first] }));
    await adapter.write(batch({ days: [revised, day({ accountId: OTHER_ACCOUNT })] }));
    assertSame(await adapter.loadDays(ACCOUNT), [first, revised, last]);
  },

  async 'keeps the later of two records with one key in a batch'(adapter) {
    const [first, second] = [fullBatch(1), fullBatch(2)];
    await adapter.write({
      accounts: [...first.accounts, ...second.accounts],
      trades: [...first.trades, ...second.trades],
      days: [...first.days, ...second.days],
      audit: second.audit,
    });
    assertSame(await contentsOf(adapter), second);
  },

  async 'keeps ids past 2^31 exact'(adapter) {
    const ids = [1, 2 ** 31, 2 ** 32 + 1, Number.MAX_SAFE_INTEGER - 1, Number.MAX_SAFE_INTEGER];
    const written = batch({
      accounts: ids.map((id) => account({ id })),
      trades: ids.map((id) => trade({ id, orderId: id, accountId: OTHER_ACCOUNT })),
    });
    await adapter.write(written);
    assertSame(await contentsOf(adapter), written);
  },

  async 'keeps awkward text exact: NUL, lone surrogates, quotes and emoji'(adapter, store) {
    const written = batch({
      accounts: AWKWARD_TEXTS.map((text, id) => account({ id, name: text, memory: { [text]: text } })),
      trades: AWKWARD_TEXTS.map((text, id) => trade({ id, contractId: text })),
      audit: AWKWARD_TEXTS.map((text) => entry(text, { message: text })),
    });
    await adapter.write(written);
    await store.close(adapter);
    assertSame(await contentsOf(await store.open()), written);
  },

  async 'takes a large batch and a large record'(adapter) {
    const ids = Array.from({ length: 1_200 }, (_, index) => index);
    const written = batch({
      accounts: [account({ memory: { notes: 'x'.repeat(200_000) } })],
      trades: ids.map((id) => trade({ id })),
      audit: ids.map((id) => entry(`entry-${id}`)),
    });
    await adapter.write(written);
    assertSame(await contentsOf(adapter), written);
  },

  async 'shares no object with its caller'(adapter) {
    const written = fullBatch(1);
    await adapter.write(written);
    for (const records of [...Object.values(written), ...Object.values(await contentsOf(adapter))]) {
      for (const record of records) Reflect.set(record, 'changed', true);
    }
    assertSame(await contentsOf(adapter), fullBatch(1));
  },
};
