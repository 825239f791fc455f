import { afterEach, expect, it, vi } from 'vitest';
import { fakeClock, systemClock } from '../src/index.js';

afterEach(() => vi.useRealTimers());

it('runs fake timers in order, each at its own time, with promises settled between them', async () => {
  const clock = fakeClock(1_000);
  const calls: string[] = [];
  const note = (name: string) => () => calls.push(`${name} at ${clock.now()}`);
  clock.after(20, note('second'));
  clock.after(20, note('third'));
  clock.after(31, note('too late'));
  clock.after(10, () => Promise.resolve().then(() => clock.after(-5, note('first'))));
  const cancel = clock.after(5, note('cancelled'));
  cancel();
  cancel();

  await clock.advance(30);
  expect(calls).toEqual(['first at 1010', 'second at 1020', 'third at 1020']);
  expect([clock.now(), clock.pending()]).toEqual([1_030, 1]);
});

it("leaves a timer's delay alone when the time of day jumps", async () => {
  const clock = fakeClock('2026-11-02T15:00:00Z');
  clock.after(10, () => {});
  clock.jump(3_600_000);
  await clock.advance(9);
  expect([new Date(clock.now()).toISOString(), clock.pending()]).toEqual(['2026-11-02T16:00:00.009Z', 1]);
  await clock.advance(1);
  expect(clock.pending()).toBe(0);
});

it('refuses a start that is no time', () => {
  expect(() => fakeClock('noon')).toThrow('"noon" is not a time');
});

it("tells the system's time, and sets and cancels its timers", () => {
  vi.useFakeTimers({ now: 1_000 });
  const calls: number[] = [];
  systemClock.after(10, () => calls.push(systemClock.now()));
  systemClock.after(5, () => calls.push(0))();
  vi.advanceTimersByTime(10);
  expect(calls).toEqual([1_010]);
});
