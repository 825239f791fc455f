import { describe, expect, it } from 'vitest';
import { MINUTE, SECOND, START } from '../../core/test/account.js';
import { MNQ } from '../../core/test/book.js';
import { Guarded, IGNORED, LATENCY_MS, refused, TIMED_OUT } from './guarded.js';

const FLAT = { type: 'flat' } as const;
const long = (size: number) => new Guarded().trade(MNQ, size);

describe('a close that is refused', () => {
  function refusing(code: string, start: number | string = START) {
    const account = new Guarded([], start).trade(MNQ, 2);
    account.place(MNQ, -2, { stopPrice: 20900 });
    account.conduct = () => refused(code);
    return account.impose(FLAT);
  }

  it('is retried at most five seconds apart until it works, with the stop left in place', async () => {
    const account = refusing('rejected');
    expect(new Set(await account.pass(20 * SECOND))).toEqual(new Set(['close all MNQ']));
    expect(account.gaps().map((ms) => ms - LATENCY_MS)).toEqual([
      500, 1_000, 2_000, 4_000, 4_000, 4_000, 4_000,
    ]);
    await account.script().pass(5 * SECOND);
    expect([account.book.sizeOf(MNQ), account.working()]).toEqual([0, []]);
  });

  it('tells the trader exactly what to do by hand', async () => {
    const account = refusing('account_rejected');
    await account.pass(SECOND);
    const close = `sell 2 MNQ (${MNQ}) at market`;
    const message =
      `Riskrail could not ${close} on account 101: Refused: account_rejected. It keeps trying. To do it by hand, ` +
      `open TopstepX and ${close}, then cancel or resize its stops and targets. If this account follows a trade ` +
      'copier, do it on the leading account, or unlink it.';
    expect(account.told('enforcement.failed')).toMatchObject([
      {
        severity: 'critical',
        source: 'enforcement',
        accountId: 101,
        rule: 'host',
        code: 'account_rejected',
        message,
      },
    ]);
  });

  it('raises no further alert for a cancel that works at last', async () => {
    const account = long(2);
    account.place(MNQ, 1, { limitPrice: 20950 });
    account.conduct = () => refused('account_rejected');
    await account.impose({ type: 'cancel', orderId: account.state.orders[0].id }).pass(30 * SECOND);
    account.conduct = () => ({});
    await account.pass(10 * SECOND);
    expect([account.working(), account.told('enforcement.failed').length]).toEqual([[], 1]);
  });

  it.each([
    ['rejected', refused('rejected')],
    ['no_effect', IGNORED],
    ['no_effect', TIMED_OUT],
  ])('raises its alert (%s) again for as long as it fails', async (code, conduct) => {
    const account = long(2);
    account.conduct = () => conduct;
    await account.impose(FLAT).pass(40 * SECOND);
    expect(account.told('enforcement.failed')).toMatchObject([{ code }, { code }]);
    expect(Math.max(...account.gaps())).toBeLessThanOrEqual(5 * SECOND);
  });

  it('probes a rate limit once a second', async () => {
    const account = refusing('rate_limited');
    await account.pass(5 * SECOND);
    expect(account.gaps()).toEqual(Array(4).fill(SECOND + LATENCY_MS));
  });

  it("yields to other accounts when the login's budget runs low", async () => {
    const account = refusing('rejected');
    account.requestsLeft = 5;
    await account.pass(20 * SECOND);
    expect(account.gaps().map((ms) => Math.floor(ms / SECOND))).toEqual([0, 1, 15]);
  });

  it.each([
    ['market_closed', [60, 30]],
    ['rejected', [0, 60, 29]],
  ])('with %s is tried once a minute while the market is shut, and at the opening', async (code, gaps) => {
    const account = refusing(code, '2026-11-02T16:58:29.900-06:00');
    await account.pass(90.1 * SECOND);
    expect(account.gaps().map((ms) => Math.floor(ms / SECOND))).toEqual(gaps);
    expect(account.requests.at(-1)?.at).toBe(Date.parse('2026-11-02T17:00-06:00'));
  });

  it.each([
    ['once a minute in a halt', '2026-11-02T09:00-06:00', 1],
    ['quickly when the opening is late', '2026-11-02T17:00-06:00', 4],
  ])('as shut in market hours is tried %s', async (_, start, tries) => {
    expect(await refusing('market_closed', start).pass(5 * SECOND)).toHaveLength(tries);
  });

  it('is not put off by a clock that is set back', async () => {
    const account = refusing('rejected');
    await account.pass(LATENCY_MS);
    account.clock.jump(-10 * MINUTE);
    expect(await account.pass(SECOND)).toHaveLength(2);
  });
});

describe.each<[string, (account: Guarded) => Guarded]>([
  ['sell 2 MNQ', (account) => account.shrink(MNQ, 0)],
  [
    'cancel the buy limit',
    (account) => account.impose({ type: 'cancel', orderId: account.place(MNQ, 1, { limitPrice: 20950 }).id }),
  ],
  [
    'place a sell stop',
    (account) =>
      account.impose({ type: 'stop', position: account.ref(MNQ), price: 20900, moveExisting: false }),
  ],
])('the alert to %s by hand', (request, begin) => {
  const alerts = (account: Guarded) =>
    account.events.filter(({ type }) => type === 'enforcement.failed' || type === 'enforcement.recovered');
  const FAILURES = [
    ['refused', refused('rejected')],
    ['unanswered', TIMED_OUT],
  ] as const;

  it.each(FAILURES)('is not raised when one try is %s and the retry works', async (_, conduct) => {
    const account = begin(long(2).script(conduct));
    expect([(await account.pass(10 * SECOND)).length, alerts(account)]).toEqual([2, []]);
  });

  it.each(FAILURES)('is taken back as soon as a try works, after several were %s', async (_, conduct) => {
    const account = begin(long(2).script(conduct, conduct, conduct));
    await account.pass(20 * SECOND);
    const about = { rule: 'host', request: expect.stringContaining(request) };
    expect(alerts(account)).toMatchObject([
      { type: 'enforcement.failed', ...about },
      { type: 'enforcement.recovered', ...about, at: (account.requests.at(-1)?.at ?? 0) + LATENCY_MS },
    ]);
  });
});

describe('the alert to close by hand', () => {
  it('is taken back when the trader has, though no read works', async () => {
    const account = long(2);
    account.conduct = () => refused('rejected');
    account.readsWork = false;
    await account.impose(FLAT).pass(3 * SECOND);
    expect(account.trade(MNQ, -2).told('enforcement.recovered')).toMatchObject([
      { message: expect.stringMatching(/no longer any need to sell 2 MNQ.*Do not do it by hand/) },
    ]);
  });

  it('does not wait for a retry that is a minute off', async () => {
    const account = long(2).script(refused('market_closed')).impose(FLAT);
    await account.pass(LATENCY_MS);
    expect(account.told('enforcement.failed')).toMatchObject([{ code: 'market_closed' }]);
  });
});
