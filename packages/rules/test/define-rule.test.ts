import { breach, defineRule, goal, maxContracts, option, warning } from '@riskrail/rules';
import { accountState, runFixture, testEvent, timeline } from '@riskrail/rules/testing';
import { describe, expect, it } from 'vitest';
import { z } from 'zod';

const noShorts = defineRule({
  name: 'no_shorts',
  evaluate(_event, state) {
    const short = state.positions.find((position) => position.size < 0);
    return short ? breach(`Short ${short.symbol}`, goal.close(short)) : null;
  },
});

describe('defineRule', () => {
  it('makes a rule of a name and one function', () => {
    expect(noShorts()).toMatchObject({
      name: 'no_shorts',
      mode: 'enforce',
      description: 'no shorts',
      onQuotes: true,
    });
    expect(
      noShorts().evaluate(testEvent.tick(), accountState({ positions: [{ symbol: 'es', size: -2 }] })),
    ).toMatchObject({
      rule: 'no_shorts',
      kind: 'breach',
      reason: 'Short ES',
      goals: [{ type: 'size', maxSize: 0, position: { contractId: 'CON.F.US.EP.H27', side: 'short' } }],
    });
    expect(
      timeline(noShorts({ mode: 'observe' }))
        .sell('ES')
        .closing('ES'),
    ).toBe(0);
    expect(() => noShorts({ limit: 1 })).toThrow(/no_shorts: "limit" is not an option/);
  });

  it("keeps a zod object's own checks", () => {
    const options = z
      .object({ low: option.count, high: option.count })
      .refine(({ low, high }) => low < high, 'low first');
    const band = defineRule({ name: 'band', options, evaluate: () => null });
    expect(band({ low: '1', high: 2 }).options).toEqual({ low: 1, high: 2, mode: 'enforce' });
    expect(() => band({ low: 3, high: 2 })).toThrow('Invalid options for band: low first');
  });

  it('keeps memory across a restart, and apart for each account', () => {
    const rule = defineRule({
      name: 'count_quotes',
      memory: 0,
      remember: (event, _state, _options, seen) => (event.type === 'quote.updated' ? seen + 1 : seen),
      evaluate: (_event, _state, _options, seen) => (seen >= 2 ? warning(`${seen} quotes`) : null),
    })();
    const account = timeline(rule).buy('ES').quote('ES', 5_800).stop().start().quote('ES', 5_801);
    expect(account.events('rule.warning')).toMatchObject([{ reason: '2 quotes' }]);
    expect(timeline(rule).state.memory).toEqual({});
  });

  it.each(['noShorts', '', 'constructor', 'manual', 'x'.repeat(65), undefined])(
    'refuses the name %j',
    (name) => {
      expect(() => defineRule({ name, evaluate: () => null })).toThrow(/cannot name a rule/);
    },
  );

  it('builds goals that core takes on', () => {
    const rule = defineRule({
      name: 'everything',
      evaluate: (_event, { positions: [held], orders: [order], now }) =>
        held && order
          ? breach(
              'All',
              goal.cancel(order),
              goal.stop(held, 1),
              goal.target(held, 9),
              goal.cooldown(now + 5, { symbol: '/cl' }),
            )
          : null,
    });
    const { state } = timeline(rule()).buy('ES').place('NQ');
    expect(state.tasks.map((task) => task.type)).toEqual(['cancel', 'stop', 'target']);
    expect(state.locks).toMatchObject([{ kind: 'cooldown', symbol: 'CL' }]);
  });
});

describe('the tester', () => {
  it('builds a state whose totals agree', () => {
    const state = accountState({
      balance: 10_000,
      realizedPnl: -120.5,
      positions: [{ symbol: 'MNQ', size: 2, averagePrice: 21_000, mark: 20_990 }],
      orders: [{ symbol: 'MNQ', type: 'stop', side: 'sell', size: 2, price: 20_950 }],
    });
    expect(state).toMatchObject({
      startBalance: 10_000,
      unrealizedPnl: -40,
      totalPnl: -160.5,
      matched: true,
    });
    expect(state.orders).toMatchObject([{ stopPrice: 20_950, limitPrice: null }]);
  });

  it('fails when a rule throws, which would otherwise look like no breach', () => {
    const broken = defineRule({ name: 'broken', evaluate: (_event, state) => state.positions[0].size });
    expect(() => timeline(broken())).toThrow(/The rule broken failed/);
  });

  it('refuses a time that depends on the zone of the machine', () => {
    expect(() => timeline([], { start: '2026-11-02T09:00' })).toThrow(/not a time with an offset/);
  });

  const play = (last) => () =>
    runFixture(maxContracts, {
      name: 'six',
      options: { limit: 5 },
      steps: [{ do: 'buy', symbol: 'MNQ', size: 6 }, last],
    });

  it.each([
    { violations: 0 },
    { warnings: 1 },
    { problems: 1 },
    { reason: 'seven' },
    { locks: [{ kind: 'lockout', until: null }] },
    { held: { MNQ: 5 } },
    { closing: {} },
    { cancelling: 1 },
    { stops: { MNQ: 1 } },
    { targets: { MNQ: 1 } },
    { room: [1] },
  ])('fails a fixture that wrongly expects %j', (expected) => {
    const [key] = Object.keys(expected);
    expect(play({ do: 'wait', time: '1s', expect: expected })).toThrow(
      `"six", step 2 (wait):\n  ${key}: expected`,
    );
  });

  it.each([
    [{ do: 'check', side: 'buy', symbol: 'ES', refused: false }, /was refused: Would hold 7 contracts/],
    [{ do: 'enforce', expect: { closed: {} } }, /Unrecognized key: "closed"/],
    [{ do: 'enforce' }, /no step expects anything/],
  ])('fails a fixture that ends with %j', (last, message) => {
    expect(play(last)).toThrow(message);
  });
});
