import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { getHeapCodeStatistics } from 'node:v8';
import { type FakeClock, fakeClock, marketSpellAt } from '@riskrail/core';
import { figure, megabytes, note, verdict } from '../figures.js';
import { type Desk, openDesk } from '../in-process/desk.js';
import { ACCOUNT_ID, MORNING } from '../scenario.js';

const JUDGED_DAY = 30;
/** Twice as long, to tell warming up from a leak. */
const DAYS = 60;
const DAY_MS = 86_400_000;
const ROUND_TRIPS_A_DAY = 30;
const SECONDS_HELD = 10;
const QUOTES_A_SECOND = 40;

/** Round trips that the trader closes, and a last one that a breach does. */
async function tradeADay(desk: Desk, clock: FakeClock): Promise<void> {
  const { broker, manager, sendQuotes, breach, stored } = desk;
  // The disk works in real time. A clock that ran ahead of it would make it look as if it had hung.
  async function pass(seconds: number): Promise<void> {
    for (let second = 0; second < seconds; second++) await clock.advance(1_000).then(stored);
  }
  await pass(10);
  for (let trip = 1; trip <= ROUND_TRIPS_A_DAY; trip++) {
    broker.enter(ACCOUNT_ID);
    for (let second = 0; second < SECONDS_HELD; second++) {
      await sendQuotes(QUOTES_A_SECOND, 1);
      await pass(1);
    }
    if (trip < ROUND_TRIPS_A_DAY) broker.exit(ACCOUNT_ID);
    else await Promise.all([breach(1), pass(5)]);
    await pass(10);
  }
  assert.equal(manager.status().accounts[0]?.tradeCount, ROUND_TRIPS_A_DAY);
  broker.forgetTrades();
}

async function liveHeap(): Promise<{ all: number; compiled: number }> {
  // Logs and storage are written in real time.
  await sleep(300);
  assert(globalThis.gc, 'This row needs --expose-gc');
  globalThis.gc();
  globalThis.gc();
  const code = getHeapCodeStatistics();
  return {
    all: process.memoryUsage().heapUsed,
    compiled: code.code_and_metadata_size + code.bytecode_and_metadata_size,
  };
}

/** Between sessions the clock jumps, as when the computer sleeps. */
function skipToNextMorning(clock: FakeClock): void {
  let morning = MORNING + Math.ceil((clock.now() - MORNING) / DAY_MS) * DAY_MS;
  while (!marketSpellAt('MNQ', morning).open) morning += DAY_MS;
  clock.jump(morning - clock.now());
}

export async function run(): Promise<void> {
  const clock = fakeClock(MORNING);
  let desk: Desk | undefined;
  void openDesk({ accountIds: [ACCOUNT_ID], clock }).then((opened) => {
    desk = opened;
  });
  while (!desk) await Promise.all([clock.advance(1), sleep(5)]);

  const heaps = new Map<number, number>();
  for (let day = 1; day <= DAYS; day++) {
    await tradeADay(desk, clock);
    if (day === 2 || day % 10 === 0) {
      const { all, compiled } = await liveHeap();
      heaps.set(day, all);
      note(`Heap after day ${day}`, `${megabytes(all)}, of which ${megabytes(compiled)} is compiled code`);
    }
    skipToNextMorning(clock);
  }
  await desk.stop();
  const growth = (from: number, to: number): number => Number(heaps.get(to)) / Number(heaps.get(from));
  verdict(`Heap, day ${JUDGED_DAY} against day 2`, growth(2, JUDGED_DAY), { atMost: 1.1 });
  note(`Day ${DAYS} against day ${JUDGED_DAY}`, `${figure(growth(JUDGED_DAY, DAYS))}x`);
}
