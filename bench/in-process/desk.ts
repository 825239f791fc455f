/** The engine with SQLite, logs, metrics and the journal, wired as the daemon wires them, and holding one position. */
import assert from 'node:assert/strict';
import { mkdir, readdir, readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { BrokerEvent } from '@riskrail/core';
import { loadConfig } from '@riskrail/daemon';
import { createRiskManager, type RiskManager } from '@riskrail/engine';
import { startSimulator } from '@riskrail/simulator';
import { projectX } from '@riskrail/transport';
import { storageOf } from '../../packages/daemon/src/access/data-folder.js';
import { openJournal } from '../../packages/daemon/src/journal/journal.js';
import { Outlets } from '../../packages/daemon/src/outlets/outlets.js';
import {
  ACCOUNT_ID,
  BREACH_PRICE,
  calmPrice,
  clock,
  enter,
  everyRule,
  isSettled,
  MNQ,
  until,
  writeConfig,
} from '../scenario.js';

/** About as many as one read of a busy socket brings, before the event loop turns. */
const QUOTES_PER_TURN = 200;

export interface Desk {
  readonly manager: RiskManager;
  /** Hands the engine harmless quotes as the transport would, and waits until all are judged and journaled. */
  sendQuotes(count: number): Promise<void>;
  /** First checks that the rules were live all along: a breaching quote must close the position. */
  stop(): Promise<void>;
}

/** A journal that dropped some did less work. */
async function journaledQuotes(dataDir: string): Promise<number> {
  const folder = join(dataDir, 'journal');
  const files = await Promise.all(
    (await readdir(folder)).map((name) => readFile(join(folder, name), 'utf8')),
  );
  return files.join('').match(/^\["quote"/gm)?.length ?? 0;
}

export async function openDesk({ roundTrips = 10, rules = everyRule() } = {}): Promise<Desk> {
  const gateway = await startSimulator({ clock, accounts: [ACCOUNT_ID] });
  for (let trips = 0; trips < roundTrips; trips++) {
    gateway.trader.buy(ACCOUNT_ID, MNQ, 1);
    gateway.trader.sell(ACCOUNT_ID, MNQ, 1);
  }
  enter(gateway, ACCOUNT_ID);

  const { userName, apiKey, apiUrl, userHubUrl, marketHubUrl } = gateway;
  const broker = projectX({ userName, apiKey, apiUrl, userHubUrl, marketHubUrl, clock });
  const connect = broker.connect.bind(broker);
  let emit: (event: BrokerEvent) => void;
  broker.connect = (listener, ...rest) => {
    emit = listener;
    return connect(listener, ...rest);
  };
  function quote(price: number): void {
    emit({
      type: 'quote',
      quote: { contractId: MNQ, last: price, bid: price, ask: price + 0.25, at: clock.now() },
    });
  }

  const config = (await loadConfig(writeConfig({ rules }, gateway)))._unsafeUnwrap();
  await mkdir(config.dataDir);
  const outlets = new Outlets({ config, clock, accountName: String, timezone: () => 'UTC', onReport() {} });
  const journal = openJournal({ dataDir: config.dataDir, logger: outlets.log, keepDays: 90, clock });
  let quotesJudged = 0;
  const manager = createRiskManager({
    ...config.settings,
    broker,
    storage: await storageOf(config, { login: undefined }),
    clock,
    logger: outlets.log,
    monitor: {
      judged(judged) {
        journal.judged(judged);
        outlets.judged(judged);
        if (judged.event.type === 'quote.updated') quotesJudged++;
      },
      timed: outlets.metrics.time,
    },
  });
  manager.on('*', (event) => outlets.feed.publish(event));
  (await manager.start())._unsafeUnwrap();
  await until('the position to be guarded', () => isSettled(manager.status(), 1));
  assert.equal(manager.status().accounts[0]?.rules.length, Object.keys(rules).length);

  return {
    manager,
    async sendQuotes(count) {
      const judgedBefore = quotesJudged;
      for (let index = 1; index <= count; index++) {
        quote(calmPrice(index));
        if (index % QUOTES_PER_TURN === 0) await nextTurn();
      }
      await journal.flush();
      assert.equal(quotesJudged - judgedBefore, count);
    },
    async stop() {
      // A long measurement looks like a sleep, after which no quote counts until the account has been read.
      await until('the close', () => {
        quote(BREACH_PRICE);
        return gateway.venue.positionSize(ACCOUNT_ID, MNQ) === 0;
      });
      await manager.stop();
      await journal.close();
      await outlets.close();
      await gateway.stop();
      assert.equal(await journaledQuotes(config.dataDir), quotesJudged, 'The journal dropped quotes');
    },
  };
}
