import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Simulator } from '@riskrail/simulator';
import pg from 'pg';
import { startPostgresServer } from '../../packages/storage-postgres/test/postgres-server.js';
import { type Child, startChild } from '../child-process.js';
import { figure, median, note } from '../figures.js';
import { guard, startGateway } from '../gateway/guarded-login.js';
import type { DaemonProcess } from '../processes/daemon.js';
import { MNQ, writeConfig } from '../scenario.js';

/** Each login has its own daemon, database sessions and gateway. The daemons share a few processes, to save memory. */
const PROCESSES = 4;
const STEPS = [1, 10, 25, 100];
const ROUNDS = 11;
const PATIENCE_MS = 30_000;

async function countOf(database: pg.Client, from: string): Promise<number> {
  return Number((await database.query(`SELECT count(*) FROM ${from}`)).rows[0].count);
}

/** Every login has a fill at the same moment. Resolves to the milliseconds until the database holds them all. */
async function storeFills(database: pg.Client, gateways: readonly Simulator[]): Promise<number> {
  const wanted = (await countOf(database, 'riskrail.trades')) + gateways.length;
  const startedMs = performance.now();
  for (const { venue, trader } of gateways) {
    for (const id of venue.accountIds()) if (!trader.close(id, MNQ)) trader.buy(id, MNQ, 1);
  }
  while ((await countOf(database, 'riskrail.trades')) < wanted) {
    assert(performance.now() - startedMs < PATIENCE_MS, 'Some fills were never stored');
    await sleep(1);
  }
  return performance.now() - startedMs;
}

async function measure(database: pg.Client, gateways: readonly Simulator[]): Promise<void> {
  const samples: number[] = [];
  for (let round = 0; round < ROUNDS; round++) {
    await sleep(200);
    samples.push(await storeFills(database, gateways));
  }
  const sessions = await countOf(
    database,
    "pg_stat_activity WHERE backend_type = 'client backend' AND pid <> pg_backend_pid()",
  );
  const ms = median(samples);
  const rate = figure((gateways.length / ms) * 1_000);
  note(
    `Logins: ${gateways.length}, database sessions: ${sessions}`,
    `a fill on each is stored in ${figure(ms)} ms: ${rate} a second`,
  );
}

/** Adds logins until PostgreSQL, with its default limits and with fsync on, takes no more. */
export async function run(): Promise<void> {
  const server = await startPostgresServer({ fsync: 'on' });
  const database = new pg.Client(server.url);
  await database.connect();
  const hosts: Child<DaemonProcess>[] = [];
  for (let count = 0; count < PROCESSES; count++) hosts.push(await startChild('daemon'));
  const gateways: Simulator[] = [];

  /** Resolves to why the daemon was turned away, or to null. */
  async function addLogin(): Promise<string | null> {
    const number = gateways.length + 1;
    const host = hosts[number % PROCESSES];
    assert(host);
    const gateway = await startGateway({ userName: `trader-${number}`, accounts: [number] });
    const refusal = await guard(host, gateway, writeConfig({ gateway, postgresUrl: server.url }));
    if (refusal === null) gateways.push(gateway);
    else await gateway.stop();
    return refusal;
  }

  let refusal: string | null = null;
  for (const logins of STEPS) {
    while (gateways.length < logins && refusal === null) refusal = await addLogin();
    await measure(database, gateways);
    if (refusal !== null) break;
  }
  if (refusal !== null) note(`Login ${gateways.length + 1} is turned away`, refusal);

  await Promise.all(hosts.map((host) => host.call('stop').then(host.stop)));
  await Promise.all([database.end(), ...gateways.map((gateway) => gateway.stop())]);
  await server.dispose();
}
