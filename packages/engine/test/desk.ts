import { fakeClock, type RiskEvent, type RiskEventType } from '@riskrail/core';
import { createRiskManager, type RiskManagerOptions } from '@riskrail/engine';
import { type SimulatorOptions, startSimulator } from '@riskrail/simulator';
import { memoryStorage } from '@riskrail/storage';
import { type ProjectXOptions, projectX } from '@riskrail/transport';
import { onTestFinished, vi } from 'vitest';

export const MNQ = 'CON.F.US.MNQ.H27';
export const MES = 'CON.F.US.MES.H27';
export const ES = 'CON.F.US.EP.H27';
/** A Tuesday, 09:00 in Chicago. */
export const START = Date.parse('2027-01-12T15:00:00Z');
export const DAY_END = '2027-01-12T23:00:00.000Z';
export const CLOSE = 'Position/closeContract';
export const PARTIAL_CLOSE = 'Position/partialCloseContract';

export const until = (condition: () => unknown) => vi.waitUntil(condition, { timeout: 20_000, interval: 1 });

interface DeskOptions extends Partial<RiskManagerOptions> {
  simulator?: SimulatorOptions;
  client?: Partial<ProjectXOptions>;
}

/** Counts the broker's calls, so that a test's clock moves only while none is on the wire. */
function watched<Broker extends object>(broker: Broker, calls: { open: number; seen: number }): Broker {
  const wrap =
    (method: (...args: unknown[]) => unknown) =>
    (...args: unknown[]) => {
      const result = method(...args);
      if (!(result instanceof Promise)) return result;
      calls.open++;
      void result.then(() => {
        calls.open--;
        calls.seen++;
      });
      return result;
    };
  const entries = Object.entries(broker).map(([name, value]) => [
    name,
    typeof value === 'function' ? wrap(value) : value,
  ]);
  return Object.fromEntries(entries);
}

/** A manager, not yet started, on the real client and the simulator over real sockets, all on one fake clock. */
export async function openDesk({ simulator: simulatorOptions, client, ...options }: DeskOptions = {}) {
  const clock = fakeClock(START);
  const simulator = await startSimulator({ clock, ...simulatorOptions });
  const { userName, apiKey, apiUrl, userHubUrl, marketHubUrl, venue, trader, faults } = simulator;
  const storage = options.storage ?? memoryStorage();
  const calls = { open: 0, seen: 0 };
  const events: RiskEvent[] = [];
  onTestFinished(() => simulator.stop());

  function newManager(changes: Partial<RiskManagerOptions> = {}) {
    const broker = watched(
      projectX({ userName, apiKey, apiUrl, userHubUrl, marketHubUrl, clock, ...client }),
      calls,
    );
    const made = createRiskManager({ broker, clock, storage, rules: [], ...options, ...changes });
    made.on('*', (event) => events.push(event));
    onTestFinished(async () => {
      const stopped = made.stop();
      await clock.advance(3_000);
      await stopped;
    });
    return made;
  }

  /** Resolves when the sockets have gone quiet. A call that waits for the clock, or is held, stays open. */
  async function settle() {
    for (let quietTurns = 0; quietTurns < (calls.open > 0 ? 300 : 12); quietTurns++) {
      const seen = calls.seen + events.length;
      await new Promise(setImmediate);
      if (calls.seen + events.length !== seen) quietTurns = 0;
    }
  }

  async function pass(ms: number, eachStep = () => {}) {
    await settle();
    for (let passed = 0; passed < ms; passed += 250) {
      eachStep();
      await clock.advance(Math.min(250, ms - passed));
      await settle();
    }
  }

  const manager = newManager();
  const eventsOf = <Type extends RiskEventType>(type: Type) =>
    events.filter((event) => event.type === type) as RiskEvent<Type>[];
  const account = (id = 101, of = manager) => {
    const found = of.status().accounts.find((each) => each.id === id);
    if (!found) throw new Error(`Account ${id} is not in the status`);
    return found;
  };
  const closes = () =>
    simulator.requests((request) => request.call === CLOSE || request.call === PARTIAL_CLOSE);

  /** Buys, and waits until the manager has priced the position. */
  async function hold(size: number, contractId = MNQ, accountId = 101) {
    trader.buy(accountId, contractId, size);
    await simulator.waitForSubscription('SubscribeContractQuotes', contractId);
    await settle();
    venue.setPrice(contractId, venue.prices(contractId).last);
    await until(
      () =>
        account(accountId).unrealizedPnl !== null &&
        account(accountId).positions.some((each) => each.contractId === contractId),
    );
  }

  /** Loses this much before costs, in one MNQ round trip. */
  function lose(dollars: number, accountId = 101) {
    trader.buy(accountId, MNQ, 1);
    venue.setPrice(MNQ, venue.prices(MNQ).last - dollars / 2);
    trader.sell(accountId, MNQ, 1);
  }

  return {
    manager,
    newManager,
    track: <Broker extends object>(broker: Broker) => watched(broker, calls),
    simulator,
    venue,
    trader,
    faults,
    clock,
    storage,
    events,
    eventsOf,
    account,
    closes,
    settle,
    pass,
    hold,
    lose,
  };
}

/** The same, started and with both hubs up. */
export async function startDesk(options: DeskOptions = {}) {
  const desk = await openDesk(options);
  (await desk.manager.start())._unsafeUnwrap();
  await until(() => desk.manager.status().connections.market !== 'down');
  return desk;
}
