import { createRiskManager } from '@riskrail/engine';
import { startSimulator } from '@riskrail/simulator';
import { memoryStorage } from '@riskrail/storage';
import { projectX } from '@riskrail/transport';
import { expect, onTestFinished, test, vi } from 'vitest';
import { DAY_END, START, until } from './desk.js';

const HOUR = 3_600_000;

/** A manager on the system's clock, which the test sets, beside a gateway that keeps its own time. */
async function openHome() {
  const time = { gateway: START, computer: START };
  vi.spyOn(Date, 'now').mockImplementation(() => time.computer);
  const simulator = await startSimulator({ clock: { now: () => time.gateway, after: () => () => {} } });
  onTestFinished(async () => {
    vi.restoreAllMocks();
    await simulator.stop();
  });
  const { userName, apiKey, apiUrl } = simulator;
  const storage = memoryStorage();
  function newManager() {
    const broker = projectX({ userName, apiKey, apiUrl });
    const manager = createRiskManager({ broker, storage, accounts: [101], rules: [] });
    onTestFinished(() => manager.stop());
    return { broker, manager, lockEnds: () => manager.status().accounts[0]?.locks.map(({ until }) => until) };
  }
  const first = newManager();
  (await first.manager.start())._unsafeUnwrap();
  first.manager.lock(101);
  return { time, simulator, newManager, ...first };
}

test('a clock that is set ahead ends no lock, and a sleep does', async () => {
  const { time, manager, lockEnds } = await openHome();
  const codes = [];
  manager.on('anomaly.detected', ({ code }) => codes.push(code));
  time.computer += 9 * HOUR;
  await until(() => codes.includes('clock_drift'));
  expect(lockEnds()).toEqual([DAY_END]);
  expect(Date.parse(manager.status().at) - START).toBeLessThan(HOUR);

  time.computer += 9 * HOUR;
  time.gateway += 9 * HOUR;
  await until(() => lockEnds().length === 0);
});

test('a stored lock stands before the gateway is heard, and after', async () => {
  const { time, simulator, manager, newManager } = await openHome();
  await manager.stop();
  time.computer += 9 * HOUR;
  const login = simulator.faults.holdNextRequest('Auth/loginKey');
  const next = newManager();
  const started = next.manager.start();
  await login.reached;
  expect(next.lockEnds()).toEqual([DAY_END]);
  login.release();
  await started;
  expect(next.lockEnds()).toEqual([DAY_END]);
});

test("an error page's date is not the gateway's time", async () => {
  const { simulator, broker } = await openHome();
  simulator.faults.skewDate(9 * HOUR);
  simulator.faults.failNext('Order/cancel', { status: 503 });
  await broker.cancelOrder(101, 1);
  expect(broker.now() - START).toBeLessThan(HOUR);
});
