import assert from 'node:assert/strict';
import { figure, interleaved, note, perSecond, verdict } from '../figures.js';
import { type Desk, openDesk } from '../in-process/desk.js';
import { ACCOUNT_ID, MORNING_OFFSET_MS, shiftedClock } from '../scenario.js';

const QUOTES = 300_000;
const ROUNDS = 7;
/** Slow enough for the limits on entries a minute and an hour. */
const ROUND_TRIP_MS = 2_000;

/** An account that has made this many trades today, and then one more to open its position. */
async function deskAfter(trades: number): Promise<Desk> {
  const clock = shiftedClock(MORNING_OFFSET_MS);
  let behindMs = (trades / 2) * ROUND_TRIP_MS;
  const desk = await openDesk({
    accountIds: [ACCOUNT_ID],
    clock: { ...clock, now: () => clock.now() - behindMs },
    prepare(broker) {
      for (; behindMs > 0; behindMs -= ROUND_TRIP_MS) {
        broker.enter(ACCOUNT_ID);
        broker.exit(ACCOUNT_ID);
      }
      broker.enter(ACCOUNT_ID);
    },
  });
  assert.equal(desk.manager.status().accounts[0]?.tradeCount, trades / 2 + 1);
  return desk;
}

export async function run(): Promise<void> {
  const [few, many] = [await deskAfter(50), await deskAfter(5_000)];
  const rates = await interleaved(ROUNDS, {
    few: () => perSecond(QUOTES, () => few.sendQuotes(QUOTES, 1)),
    many: () => perSecond(QUOTES, () => many.sendQuotes(QUOTES, 1)),
  });
  for (const desk of [few, many]) await desk.breach(1).then(desk.stop);

  note('After 50 trades', `${figure(1e6 / rates.few)} µs a quote`);
  note('After 5,000 trades', `${figure(1e6 / rates.many)} µs a quote`);
  verdict('Cost of a quote, 5,000 trades against 50', rates.few / rates.many, { atMost: 1.2 });
}
