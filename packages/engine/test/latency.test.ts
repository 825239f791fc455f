import { defineRule } from '@riskrail/rules';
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

it('rehearses a flatten without a request or an event', async () => {
  const { hold, pass, closes, eventsOf, account } = await startDesk({ accounts: [101] });
  await hold(1);
  await pass(2_000);
  expect([closes(), account().locks, eventsOf('rule.violated'), eventsOf('system.error')]).toEqual([
    [],
    [],
    [],
    [],
  ]);
});
