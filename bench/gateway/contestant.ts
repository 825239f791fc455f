/** A gateway with a flowing market, and the daemon or the raw client at the other end of a slow link. */
import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { type Simulator, startSimulator } from '@riskrail/simulator';
import { startChild } from '../child-process.js';
import { figure, median, note, verdict } from '../figures.js';
import type { DaemonProcess } from '../processes/daemon.js';
import type { Call, RawClientProcess } from '../processes/raw-client.js';
import {
  ACCOUNT_ID,
  BREACH_PRICE,
  calmPrice,
  clock,
  enter,
  everyRule,
  type GatewayUrls,
  MNQ,
  MORNING_OFFSET_MS,
  until,
  writeConfig,
} from '../scenario.js';
import { exitsServed } from './arrivals.js';
import { quoteMessage } from './quote-message.js';
import { slowLinkTo } from './slow-link.js';

const QUOTE_GAP_MS = 25;

export interface Contestant {
  readonly gateway: Simulator;
  /** Milliseconds from each breaching quote to the last of its exits served. */
  readonly samples: number[];
  /** Resolves once the client has caught up with this many positions. Only the raw client is told what to send. */
  ready(positions: number, exits: readonly Call[]): Promise<void>;
  stop(): Promise<void>;
}

export interface Pair {
  readonly raw: Contestant;
  readonly daemon: Contestant;
}

/** With `isNear` there is no slow link. */
export async function startDaemon({
  accounts = [ACCOUNT_ID],
  locksOut = false,
  servesBots = false,
  isNear = false,
} = {}): Promise<Contestant & { botUrls(): Promise<GatewayUrls> }> {
  const gateway = await startSimulator({ clock, accounts });
  const settings = { rules: everyRule({ locksOut }), bot_gateway: servesBots && { port: 0 } };
  const configPath = writeConfig(settings, isNear ? gateway : await slowLinkTo(gateway));
  const daemon = await startChild<DaemonProcess>('daemon');
  const credentials = { userName: gateway.userName, apiKey: gateway.apiKey };
  await daemon.call('start', { configPath, credentials, offsetMs: MORNING_OFFSET_MS });
  return {
    gateway,
    samples: [],
    ready: (positions) =>
      until(`the daemon to hold ${positions} positions`, () => daemon.call('holds', positions)),
    botUrls: () => daemon.call('botUrls'),
    stop: () => daemon.call('stop').then(daemon.stop).then(gateway.stop),
  };
}

async function startRawClient(accounts: number[]): Promise<Contestant> {
  const gateway = await startSimulator({ clock, accounts, rateLimit: false });
  const client = await startChild<RawClientProcess>('raw-client');
  await client.call('start', {
    ...(await slowLinkTo(gateway)),
    userName: gateway.userName,
    apiKey: gateway.apiKey,
  });
  await gateway.waitForSubscription('SubscribeContractQuotes', MNQ);
  return {
    gateway,
    samples: [],
    ready: (_, exits) => client.call('arm', exits),
    stop: () => client.stop().then(gateway.stop),
  };
}

export async function startPair({ accounts = [ACCOUNT_ID], locksOut = false } = {}): Promise<Pair> {
  const [raw, daemon] = await Promise.all([startRawClient(accounts), startDaemon({ accounts, locksOut })]);
  return { raw, daemon };
}

/** Leaves the account with one MNQ and its stop. */
export async function holdOne({ gateway, ready }: Contestant): Promise<void> {
  await ready(0, []);
  for (const { id } of gateway.venue.workingOrders(ACCOUNT_ID)) gateway.trader.cancel(id);
  enter(gateway, ACCOUNT_ID);
  await ready(1, [['Position/closeContract', { accountId: ACCOUNT_ID, contractId: MNQ }]]);
}

/** Sends each client 40 harmless quotes a second. */
export async function flow(contestants: readonly Contestant[], durationMs: number): Promise<void> {
  const endMs = performance.now() + durationMs;
  for (let index = 0; performance.now() < endMs; index++) {
    const message = quoteMessage(calmPrice(index), clock.now());
    for (const { gateway } of contestants) gateway.faults.sendRaw('market', message);
    await sleep(QUOTE_GAP_MS);
  }
}

/** Sends the breaching quote, and takes a sample once its exits are served. */
export async function breach(
  { gateway, samples }: Contestant,
  exitCount = 1,
  accountId = ACCOUNT_ID,
): Promise<void> {
  const message = quoteMessage(BREACH_PRICE, clock.now());
  const served = exitsServed(gateway, exitCount);
  const sentMs = performance.now();
  gateway.faults.sendRaw('market', message);
  samples.push((await served) - sentMs);
  assert.equal(gateway.venue.positions(accountId).length, 0, 'A position is still open');
}

/** Stops the contestants, and prints their times and the ratio of their medians. */
export async function finish(pairs: readonly Pair[], label: string, atMost: number): Promise<void> {
  await Promise.all(pairs.flatMap(({ raw, daemon }) => [raw.stop(), daemon.stop()]));
  const rawMs = pairs.flatMap(({ raw }) => raw.samples);
  const daemonMs = pairs.flatMap(({ daemon }) => daemon.samples);
  const summary = (ms: number[]): string =>
    `median ${figure(median(ms))} ms, worst ${figure(Math.max(...ms))} ms, of ${ms.length}`;
  note('ws and node:http', summary(rawMs));
  note('Riskrail', summary(daemonMs));
  verdict(label, median(daemonMs) / median(rawMs), 'x', { atMost });
}
