import type { Priority } from '@riskrail/core';
import type { ReadKind } from '@riskrail/enforcement';
import type { Context } from '../guard/context.js';
import type { Guard } from '../guard/guard.js';
import { withinEitherClock } from '../time/deadline.js';
import type { Waits } from '../time/waits.js';

/** A write's rows come within about 25 ms of its reply. */
const ROW_PATIENCE_MS = 500;

/** Sent for a bot, an exit has a share of the rate budget that entries cannot spend. */
export const PRIORITIES = { entry: 'normal', exit: 'exit' } as const satisfies Record<string, Priority>;

/** Where one account's requests are handed in. */
export interface Counter {
  readonly context: Context;
  readonly guard: Guard;
  readonly waits: Waits;
}

export function readForBot({ guard }: Counter, kind: ReadKind): Promise<boolean> {
  return guard.reader.read(kind, 'normal', 'bot');
}

/** Waits a moment for the condition, and resolves to whether it holds. Even a clock that stands still holds up no bot. */
export async function briefly({ context, guard }: Counter, condition: () => boolean): Promise<boolean> {
  if (condition()) return true;
  let giveUp = (): void => {};
  const met = new Promise<void>((resolve) => {
    giveUp = guard.reservations.when(condition, resolve);
  });
  await withinEitherClock(context.clock, ROW_PATIENCE_MS, met);
  giveUp();
  return condition();
}

/** Gives the state a moment to show a write, so that the bot's next order is judged on it. */
export async function shown(counter: Counter, isShown: () => boolean): Promise<void> {
  const { context, guard } = counter;
  guard.reservations.review(guard.state);
  const isStreaming = context.connections.streams.user === 'up';
  if (!isStreaming) void readForBot(counter, 'orders');
  if (!(await briefly(counter, isShown)) && isStreaming) void readForBot(counter, 'orders');
}
