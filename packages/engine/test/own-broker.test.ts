import { type Broker, fakeClock, type OrderRequest, type Rule } from '@riskrail/core';
import { createRiskManager } from '@riskrail/engine';
import { paperBroker } from '@riskrail/paper-broker';
import { dailyUnrealizedLoss, maxContracts, maxContractsPerInstrument, symbolBlocks } from '@riskrail/rules';
import { memoryStorage } from '@riskrail/storage';
import { err } from 'neverthrow';
import { describe, expect, it, onTestFinished } from 'vitest';

const [ES, ES_JUNE, MES] = ['ESH7@CME', 'ESM7@CME', '4711'];
const instruments = [
  { contractId: ES, symbol: 'ES', tickSize: 0.25, tickValue: 12.5 },
  { contractId: ES_JUNE, symbol: 'es', tickSize: 0.25, tickValue: 12.5 },
  { contractId: MES, symbol: 'MES', tickSize: 0.25, tickValue: 1.25 },
];
const DOWN = { code: 'network', message: 'No answer.', retrySafe: true };
const buying = (contractId: string, size = 1): OrderRequest => ({
  accountId: 1,
  contractId,
  side: 'buy',
  type: 'market',
  size,
});

/** A broker with ids of its own, that names a contract only when asked and only while `naming.works`. */
function openDesk(rules: Rule[], { stepMs, ...changes }: Partial<Broker> = {}) {
  const clock = fakeClock('2027-01-12T15:00:00Z');
  const paper = paperBroker({ instruments, clock, stepMs });
  for (const { contractId } of instruments) paper.setPrice(contractId, 5_800);
  const naming = { works: true };
  const instrument: Broker['instrument'] = async (id) => (naming.works ? paper.instrument(id) : err(DOWN));
  const broker = { ...paper, knownInstrument: undefined, instrument, ...changes };
  const storage = memoryStorage();
  const newManager = () => {
    const made = createRiskManager({ broker, clock, rules, storage });
    onTestFinished(() => made.stop());
    return made;
  };
  async function trade(contractId: string, size: number, terms: Partial<OrderRequest> = {}) {
    await paper.placeOrder({ ...buying(contractId, size), ...terms }, 'normal');
    await clock.advance(100);
  }
  async function held() {
    const { rows } = (await paper.positions(1, 'normal'))._unsafeUnwrap();
    return Object.fromEntries(rows.map(({ contractId, size }) => [contractId, size]));
  }
  return { manager: newManager(), newManager, paper, clock, naming, trade, held };
}

async function startDesk(...args: Parameters<typeof openDesk>) {
  const desk = openDesk(...args);
  (await desk.manager.start())._unsafeUnwrap();
  return desk;
}

describe("contract ids that are not ProjectX's", () => {
  it('closes a blocked symbol and cancels its orders, in every expiry', async () => {
    const { manager, paper, trade, held } = await startDesk([symbolBlocks({ blockedSymbols: ['ES'] })]);
    await trade(ES_JUNE, 1, { type: 'limit', limitPrice: 5_000 });
    expect((await paper.openOrders(1, 'normal'))._unsafeUnwrap().rows).toEqual([]);
    await trade(ES, 1);
    await trade(MES, 1);
    expect(await held()).toEqual({ [MES]: 1 });
    expect(manager.status().accounts[0]).toMatchObject({
      locks: [{ symbol: 'ES' }],
      positions: [{ symbol: 'MES' }],
    });
  });

  it('counts expiries together against a limit', async () => {
    const { trade, held } = await startDesk([maxContractsPerInstrument({ limits: { ES: 2 } })]);
    await trade(ES, 1);
    await trade(ES_JUNE, 3);
    expect(await held()).toEqual({ [ES]: 1, [ES_JUNE]: 1 });
  });

  it.each([
    symbolBlocks({ allowedSymbols: ['MES'] }),
    maxContractsPerInstrument({ limits: { MES: 10 }, defaultLimit: 0 }),
    maxContracts({ limit: 1, microsPerContract: 10 }),
  ])('closes nothing under $name while the symbol is unknown, and says so', async (rule) => {
    const { manager, clock, naming, trade, held } = await startDesk([rule]);
    naming.works = false;
    await trade(MES, 10);
    expect(manager.status().protection).toBe('degraded');
    expect((await manager.placeOrder(buying(MES)))._unsafeUnwrapErr().code).toBe('state_unknown');
    naming.works = true;
    await clock.advance(6_000);
    expect(await held()).toEqual({ [MES]: 10 });
    expect(manager.status().protection).toBe('full');
  });

  it('looks a new contract up before it sends an order, and refuses a check that cannot wait', async () => {
    const { manager, held } = await startDesk([symbolBlocks({ blockedSymbols: ['ES'] })]);
    expect(manager.checkOrder(buying(ES_JUNE))._unsafeUnwrapErr().code).toBe('state_unknown');
    expect((await manager.placeOrder(buying(ES)))._unsafeUnwrapErr().rule).toBe('symbol_blocks');
    expect(manager.checkOrder(buying(ES_JUNE))._unsafeUnwrapErr().rule).toBe('symbol_blocks');
    expect((await manager.placeOrder(buying(MES))).isOk()).toBe(true);
    expect(await held()).toEqual({ [MES]: 1 });
  });

  it('checks at once when the broker knows the contract, or no rule cares', async () => {
    const knownInstrument = () => instruments[0] ?? null;
    const knowing = await startDesk([symbolBlocks({ blockedSymbols: ['ES'] })], { knownInstrument });
    expect(knowing.manager.checkOrder(buying(ES))._unsafeUnwrapErr().rule).toBe('symbol_blocks');
    expect((await startDesk([maxContracts({ limit: 1 })])).manager.checkOrder(buying(ES)).isOk()).toBe(true);
  });

  it("keeps a position's symbol over a restart", async () => {
    const { manager, newManager, naming, trade, held } = await startDesk([
      maxContractsPerInstrument({ limits: { ES: 1 } }),
    ]);
    await trade(ES, 1);
    await manager.stop();
    naming.works = false;
    await newManager().start();
    await trade(ES, 1);
    expect(await held()).toEqual({ [ES]: 1 });
  });
});

describe('on a clock that stands still', () => {
  it('starts with a broker that never speaks of its streams', async () => {
    const quiet = paperBroker({ instruments });
    const { manager } = await startDesk([], { connect: () => quiet.connect(() => {}) });
    expect(manager.status().running).toBe(true);
  });

  it('takes no step of a backtest for a sleep or a stale price', async () => {
    const { manager, paper, clock, trade, held } = await startDesk([dailyUnrealizedLoss({ limit: 300 })], {
      stepMs: 60_000,
    });
    const anomalies: unknown[] = [];
    manager.on('anomaly.detected', (event) => anomalies.push(event));
    await trade(ES, 1);
    for (const low of [5_799, 5_797, 5_795]) {
      await clock.advance(60_000);
      expect(manager.status()).toMatchObject({ protection: 'full', accounts: [{ unrealizedPnl: 0 }] });
      paper.playBar(ES, { open: 5_800, high: 5_800, low, close: 5_800 });
    }
    expect(await held()).toEqual({ [ES]: 1 });
    paper.playBar(ES, { open: 5_800, high: 5_800, low: 5_794, close: 5_800 });
    expect(await held()).toEqual({});
    expect(anomalies).toEqual([]);
  });
});
