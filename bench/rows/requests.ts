/** Counts what the daemon asks of the gateway. Both run here on one simulated clock, so a minute takes a moment. */
import assert from 'node:assert/strict';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { fakeClock } from '@riskrail/core';
import { type Daemon, loadConfig, startDaemon } from '@riskrail/daemon';
import { startSimulator } from '@riskrail/simulator';
import { figure, note } from '../figures.js';
import { ACCOUNT_ID, calmPrice, enter, isSettled, MNQ, MORNING, writeConfig } from '../scenario.js';

const STEP_MS = 50;
/** Enough turns of the event loop for a request to cross loopback and be answered. */
const TURNS_PER_STEP = 6;
const MINUTE_MS = 60_000;
const IDLE_MINUTES = 5;
/** A breach is charged with every request of this long, the routine ones too. */
const BREACH_MS = 5_000;
/** Two MNQ have lost $1,000 here, which is past the preset's daily limit. */
const LOSING_PRICE = 20_750;

async function count(accountCount: number): Promise<void> {
  const accounts = Array.from({ length: accountCount }, (_, index) => ACCOUNT_ID + index);
  const clock = fakeClock(MORNING);
  const gateway = await startSimulator({ clock, accounts });
  const config = (
    await loadConfig(writeConfig({ preset: 'topstep-50k', accounts }, gateway))
  )._unsafeUnwrap();
  let priceAt = calmPrice;
  let steps = 0;

  async function passUntil(isDone: () => boolean): Promise<void> {
    while (!isDone()) {
      if (++steps % 10 === 0) gateway.venue.setPrice(MNQ, priceAt(steps / 10));
      await clock.advance(STEP_MS);
      for (let turn = 0; turn < TURNS_PER_STEP; turn++) await nextTurn();
    }
  }
  function pass(durationMs: number): Promise<void> {
    const end = clock.now() + durationMs;
    return passUntil(() => clock.now() >= end);
  }
  async function report(label: string, work: () => Promise<void>, per = 1): Promise<void> {
    gateway.clearRequests();
    await work();
    const calls = gateway.requests().map(({ call }) => call);
    const share = (name: string): string =>
      `${name} ${figure(calls.filter((call) => call === name).length / per)}`;
    note(
      `${accountCount}: ${label}`,
      `${figure(calls.length / per)} (${[...new Set(calls)].map(share).join(', ')})`,
    );
  }
  async function reportIdle(label: string): Promise<void> {
    await pass(MINUTE_MS);
    await report(label, () => pass(IDLE_MINUTES * MINUTE_MS), IDLE_MINUTES);
  }

  let daemon: Daemon | undefined;
  const holds = (positions: number): boolean =>
    daemon !== undefined && isSettled(daemon.controls.status(), positions);
  await report('start-up, until protection is full', async () => {
    const credentials = { userName: gateway.userName, apiKey: gateway.apiKey };
    void startDaemon({ config, credentials, clock }).then((started) => {
      daemon = started._unsafeUnwrap();
    });
    // Opening the data folder takes real time, which the clock must not run through.
    await gateway.waitForRequest('Auth/loginKey');
    await passUntil(() => holds(0));
  });
  await reportIdle('an idle minute, flat');

  for (const accountId of accounts) enter(gateway, accountId, 2);
  await reportIdle('an idle minute, each holding a position');
  assert(holds(accountCount), 'The positions are not fully guarded');

  await report('a breach on every account', () => {
    priceAt = () => LOSING_PRICE;
    gateway.venue.setPrice(MNQ, LOSING_PRICE);
    return pass(BREACH_MS);
  });
  assert(
    accounts.every((accountId) => gateway.venue.isFlat(accountId)),
    'An account is not flat',
  );
  await daemon?.stop();
  await gateway.stop();
}

export async function run(): Promise<void> {
  for (const accountCount of [1, 5, 20]) await count(accountCount);
}
