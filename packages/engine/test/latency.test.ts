import { dailyUnrealizedLoss, defineRule } from '@riskrail/rules';
import { expect, it, onTestFinished, vi } from 'vitest';
import { startDesk } from './desk.js';

it.for([
  [[200], 0],
  [[200, 200], 1],
  [[1_500], 1],
])('answers judgements that take %j ms with %i warnings', async ([stallsMs, warnings]) => {
  const pending = [];
  let nowMs = performance.now();
  const stalling = defineRule({
    name: 'stalling',
    evaluate() {
      nowMs += pending.shift() ?? 0;
      return null;
    },
  });
  const stopwatch = vi.spyOn(performance, 'now').mockImplementation(() => nowMs);
  onTestFinished(() => stopwatch.mockRestore());
  const { pass, eventsOf } = await startDesk({ accounts: [101], rules: [stalling()] });
  pending.push(...stallsMs);
  await pass(3_000);
  expect(pending).toEqual([]);
  expect(eventsOf('latency.warning')).toHaveLength(warnings);
});

it("rehearses a breach without a request, an event, or a false price for the user's own rule", async () => {
  const worstSeen = { own: 0, builtIn: 0 };
  const own = defineRule({
    name: 'own',
    evaluate(_event, { unrealizedPnl }) {
      worstSeen.own = Math.min(worstSeen.own, unrealizedPnl ?? 0);
      return null;
    },
  });
  const builtIn = dailyUnrealizedLoss({ limit: 300 });
  const evaluate = (event, state) => {
    worstSeen.builtIn = Math.min(worstSeen.builtIn, state.unrealizedPnl ?? 0);
    return builtIn.evaluate(event, state);
  };
  const { hold, pass, closes, eventsOf, account } = await startDesk({
    accounts: [101],
    rules: [own(), { ...builtIn, evaluate }],
  });
  await hold(1);
  await pass(3_000);
  expect(worstSeen.builtIn).toBeLessThan(-300);
  expect(worstSeen.own).toBe(account().unrealizedPnl);
  expect([closes(), eventsOf('rule.violated'), eventsOf('system.error')]).toEqual([[], [], []]);
});
