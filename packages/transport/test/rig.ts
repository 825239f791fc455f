import { type BrokerEvent, fakeClock } from '@riskrail/core';
import { type SimulatorOptions, startSimulator } from '@riskrail/simulator';
import { type ProjectXOptions, projectX } from '@riskrail/transport';
import { onTestFinished, vi } from 'vitest';

export const MNQ = 'CON.F.US.MNQ.H27';
export const MES = 'CON.F.US.MES.H27';
export const START = '2027-01-12T15:00:00Z';

export const until = (condition: () => unknown) => vi.waitUntil(condition, { timeout: 20_000, interval: 2 });

/** A client on a simulator over real sockets. Each has a clock of its own, so time passes only where a test says. */
export async function rig(options: Partial<ProjectXOptions> = {}, simulatorOptions: SimulatorOptions = {}) {
  const clock = fakeClock(START);
  const gatewayClock = fakeClock(START);
  const simulator = await startSimulator({ clock: gatewayClock, ...simulatorOptions });
  const { userName, apiKey, apiUrl, userHubUrl, marketHubUrl } = simulator;
  const client = projectX({ userName, apiKey, apiUrl, userHubUrl, marketHubUrl, clock, ...options });
  onTestFinished(async () => {
    await client.disconnect();
    await client.close();
    await simulator.stop();
  });

  const events: BrokerEvent[] = [];
  const eventsOf = <Type extends BrokerEvent['type']>(type: Type) =>
    events.filter((event): event is Extract<BrokerEvent, { type: Type }> => event.type === type);
  const reports = (stream: string) => eventsOf('stream').filter((event) => event.stream === stream);
  const states = (stream: string) => reports(stream).map(({ state }) => state);
  const connect = async () => {
    (await client.connect((event) => events.push(event)))._unsafeUnwrap();
    client.watchAccounts([101]);
    await until(() => states('user').length > 0 && states('market').length > 0);
  };
  return { client, simulator, clock, gatewayClock, events, eventsOf, reports, states, connect };
}
