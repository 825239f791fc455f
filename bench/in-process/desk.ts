/** The engine with SQLite, logs, metrics and the journal, wired as the daemon wires them, on a stub for a gateway. */
import assert from 'node:assert/strict';
import { mkdir } from 'node:fs/promises';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Clock } from '@riskrail/core';
import { loadConfig } from '@riskrail/daemon';
import { createRiskManager, type RiskManager } from '@riskrail/engine';
import { storageOf } from '../../packages/daemon/src/access/data-folder.js';
import { openJournal } from '../../packages/daemon/src/journal/journal.js';
import { Outlets } from '../../packages/daemon/src/outlets/outlets.js';
import { journaledQuotes } from '../journaled-quotes.js';
import { BREACH_PRICE, calmPrice, MORNING_OFFSET_MS, shiftedClock, until, writeConfig } from '../scenario.js';
import { StubBroker } from './stub-broker.js';

/** About as many judgements as one read of a busy socket brings, before the event loop turns. */
const JUDGED_PER_TURN = 200;

export interface DeskOptions {
  readonly accountIds: readonly number[];
  /** Opens the positions, before the engine starts. */
  prepare?(broker: StubBroker): void;
  readonly clock?: Clock;
  readonly withJournal?: boolean;
}

export interface Desk {
  readonly manager: RiskManager;
  readonly broker: StubBroker;
  /** Sends harmless quotes, and checks that each holder of the contract judged each one. */
  sendQuotes(count: number, holders: number): Promise<void>;
  /** Checks that the rules were live all along: a breaching quote must close every holder's position. */
  breach(holders: number): Promise<void>;
  /** Resolves once SQLite has finished the writes that it has been given. */
  stored(): Promise<void>;
  /** Also checks that the journal holds every quote that was judged. */
  stop(): Promise<void>;
}

export async function openDesk(options: DeskOptions): Promise<Desk> {
  const { accountIds, clock = shiftedClock(MORNING_OFFSET_MS), withJournal = true } = options;
  const config = (await loadConfig(writeConfig()))._unsafeUnwrap();
  const { dataDir } = config;
  await mkdir(dataDir);
  const outlets = new Outlets({ config, clock, accountName: String, onReport() {} });
  const journal = withJournal ? openJournal({ dataDir, logger: outlets.log, keepDays: 90, clock }) : null;
  const broker = new StubBroker(clock, accountIds);
  options.prepare?.(broker);
  const storage = await storageOf(config, { login: undefined });
  let quotesJudged = 0;

  const manager = createRiskManager({
    ...config.settings,
    broker,
    storage,
    clock,
    logger: outlets.log,
    monitor: {
      judged(judged) {
        journal?.judged(judged);
        outlets.judged(judged);
        if (judged.event.type === 'quote.updated') quotesJudged++;
      },
      timed: outlets.metrics.time,
    },
  });
  manager.on('*', (event) => outlets.feed.publish(event));
  (await manager.start())._unsafeUnwrap();
  assert.equal(manager.status().accounts[0]?.rules.length, 16);

  return {
    manager,
    broker,
    async sendQuotes(count, holders) {
      const judgedBefore = quotesJudged;
      const quotesPerTurn = Math.ceil(JUDGED_PER_TURN / holders);
      for (let index = 1; index <= count; index++) {
        broker.quote(calmPrice(index));
        if (index % quotesPerTurn === 0 || index === count) await nextTurn();
      }
      await journal?.flush();
      assert.equal(quotesJudged - judgedBefore, count * holders);
    },
    async breach(holders) {
      const closesBefore = broker.closes;
      broker.quote(BREACH_PRICE);
      assert.equal(broker.closes - closesBefore, holders);
      await until('the closes to be confirmed', () =>
        manager.status().accounts.every(({ enforcing }) => enforcing.length === 0),
      );
    },
    async stored() {
      await storage.loadDays(0);
      assert.equal(manager.status().storage, 'ok');
    },
    async stop() {
      await manager.stop();
      await journal?.close();
      await outlets.close();
      if (journal) assert.equal(await journaledQuotes(dataDir), quotesJudged, 'The journal dropped quotes');
    },
  };
}
