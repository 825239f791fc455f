import type { Broker, BrokerEvent } from '@riskrail/core';
import { paperBroker } from '@riskrail/paper-broker';
import { brokerConformance } from '@riskrail/paper-broker/conformance';
import { startSimulator } from '@riskrail/simulator';
import { projectX } from '@riskrail/transport';
import { ok } from 'neverthrow';
import { describe, expect, it } from 'vitest';

const ES = { contractId: 'ESH7@CME', symbol: 'ES', tickSize: 0.25, tickValue: 12.5 };

function paperRig(flaw: (broker: Broker) => Partial<Broker> = () => ({})) {
  const broker = paperBroker({ instruments: [ES], fee: 1.4, slippageTicks: 1 });
  const setPrice = (price: number) => broker.setPrice(ES.contractId, price);
  return { ...ES, broker: { ...broker, ...flaw(broker) }, accountId: 1, price: 5_800, setPrice };
}

async function projectXRig() {
  const simulator = await startSimulator();
  const { userName, apiKey, apiUrl, venue } = simulator;
  const contractId = 'CON.F.US.EP.H27';
  return {
    broker: projectX({ userName, apiKey, apiUrl }),
    accountId: 101,
    contractId,
    symbol: 'ES',
    price: 5_800,
    setPrice: (price: number) => venue.setPrice(contractId, price),
    tearDown: () => simulator.stop(),
  };
}

describe('paperBroker', () => {
  for (const { name, run } of brokerConformance(paperRig)) it(name, run);
});

describe('projectX on the simulator', () => {
  for (const { name, run } of brokerConformance(projectXRig, { patienceMs: 20_000 })) it(name, run);
});

const streaming = (change: (event: BrokerEvent) => BrokerEvent | null) => (broker: Broker) => ({
  connect: (listener: (event: BrokerEvent) => void) =>
    broker.connect((event) => {
      const changed = change(event);
      if (changed) listener(changed);
    }),
});

const FLAWS: Record<string, (broker: Broker) => Partial<Broker>> = {
  'unsigned sizes': streaming((event) =>
    event.type === 'position'
      ? { ...event, position: { ...event.position, size: Math.abs(event.position.size) } }
      : event,
  ),
  'no flat row': streaming((event) =>
    event.type === 'position' && event.position.size === 0 ? null : event,
  ),
  'no streamed trades': streaming((event) => (event.type === 'trade' ? null : event)),
  'quotes stamped in seconds': streaming((event) =>
    event.type === 'quote' ? { ...event, quote: { ...event.quote, at: event.quote.at / 1_000 } } : event,
  ),
  'the id as the symbol': () => ({ instrument: async () => ok({ ...ES, symbol: ES.contractId }) }),
  'a wrong tick value': () => ({
    instrument: async () => ok({ ...ES, tickValue: 50 }),
    knownInstrument: undefined,
  }),
  'a failed read as flat': (broker) => ({
    positions: async (...args) =>
      ok((await broker.positions(...args)).unwrapOr({ rows: [], complete: true })),
  }),
  'a partial close that closes all': (broker) => ({
    closePosition: (id, contract) => broker.closePosition(id, contract),
  }),
  'a cancel that does nothing': () => ({ cancelOrder: async () => ok() }),
  'trades that ignore since': (broker) => ({ trades: (id) => broker.trades(id, 0, 'normal') }),
};

it.each(Object.keys(FLAWS))('fails a broker with %s', async (flaw) => {
  const cases = brokerConformance(() => paperRig(FLAWS[flaw]), { patienceMs: 0 });
  const outcomes = await Promise.allSettled(cases.map(({ run }) => run()));
  expect(outcomes.map(({ status }) => status)).toEqual(expect.arrayContaining(['fulfilled', 'rejected']));
});

it('needs no patience with a sound broker', async () => {
  await Promise.all(brokerConformance(paperRig, { patienceMs: 0 }).map(({ run }) => run()));
  expect(brokerConformance(paperRig).length).toBeGreaterThan(15);
});
