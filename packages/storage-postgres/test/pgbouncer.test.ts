import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmod, mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { newAccountState, saveAccount } from '@riskrail/core';
import { guardElection, postgresStorage } from '@riskrail/storage-postgres';
import { afterAll, beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import { findProgram } from '../../riskrail/test/find-program.js';
import { postgresPath, serverUser } from './postgres-programs.js';
import { freePort, startPostgresServer } from './postgres-server.js';

const pgbouncerPath = findProgram({
  title: 'PgBouncer',
  variable: 'PGBOUNCER_PATH',
  commands: ['pgbouncer'],
  usualPlaces: ['/usr/sbin/pgbouncer'],
});

describe.skipIf(!postgresPath || !pgbouncerPath)('behind a stock PgBouncer', { timeout: 60_000 }, () => {
  let server = null;
  beforeAll(async () => {
    server = await startPostgresServer();
  });
  afterAll(() => server?.dispose());

  async function startPooler(settings) {
    const folder = await mkdtemp(join(tmpdir(), 'riskrail-pgbouncer-'));
    const url = new URL(server.url);
    const database = `postgres = host=127.0.0.1 port=${url.port}`;
    url.port = String(await freePort());
    const listening = ['listen_addr = 127.0.0.1', `listen_port = ${url.port}`, 'unix_socket_dir ='];
    const login = ['auth_type = scram-sha-256', 'auth_file = users.txt'];
    const lines = ['[databases]', database, '[pgbouncer]', ...listening, ...login, ...settings];
    await chmod(folder, 0o755);
    await writeFile(join(folder, 'users.txt'), `"riskrail" "${server.password}"\n`);
    await writeFile(join(folder, 'pgbouncer.ini'), `${lines.join('\n')}\n`);
    const pooler = spawn(pgbouncerPath, ['pgbouncer.ini'], { cwd: folder, ...serverUser });
    const ended = once(pooler, 'close');
    onTestFinished(async () => {
      pooler.kill('SIGKILL');
      await ended;
      await rm(folder, { recursive: true });
    });
    let log = '';
    pooler.stderr.on('data', (chunk) => (log += chunk));
    await vi.waitFor(() => expect(log).toContain('process up'), { timeout: 20_000 });
    return url.href;
  }

  async function stand(url, login) {
    const events = [];
    const election = guardElection({ url, login, onEvent: ({ type }) => events.push(type) });
    onTestFinished(() => election.stop());
    await election.start();
    return { election, events };
  }

  it.each(['session', 'transaction'])('stores and loads in %s mode', async (mode) => {
    const storage = postgresStorage({
      url: await startPooler([`pool_mode = ${mode}`]),
      schema: `in_${mode}`,
    });
    const account = saveAccount(newAccountState({ id: 101, now: 0 }));
    await storage.open();
    await storage.write({ accounts: [account], trades: [], days: [], audit: [] });
    expect(await storage.loadAccounts()).toEqual([account]);
    await storage.close();
  });

  it('elects one guard in session mode, and the other when that one stops', async () => {
    const url = await startPooler(['pool_mode = session']);
    const [first, second] = [await stand(url, 'session'), await stand(url, 'session')];
    expect([first.events, second.events]).toEqual([['elected'], ['standing_by']]);
    await first.election.stop();
    await vi.waitUntil(() => second.election.role === 'guard', { timeout: 20_000 });
  });

  it.each([0, 1])(
    'warns in transaction mode (round robin: %i), and leaves no lock behind',
    async (roundRobin) => {
      const url = await startPooler(['pool_mode = transaction', `server_round_robin = ${roundRobin}`]);
      for (const _daemon of [1, 2])
        expect((await stand(url, 'pooled')).events).toEqual(['no_lock', 'elected']);
      expect((await stand(server.url, 'pooled')).events).toEqual(['elected']);
    },
  );
});
