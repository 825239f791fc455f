import { execFile, execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { realpathSync, rmSync } from 'node:fs';
import { appendFile, chown, mkdtemp, writeFile } from 'node:fs/promises';
import { type AddressInfo, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import pg from 'pg';
import { postgresPath, serverUser } from './postgres-programs.js';

const PASSWORD = 'sesame/open@42';

export interface PostgresServer {
  /** The superuser's URL. It has a password, and is the same after a restart. */
  readonly url: string;
  readonly password: string;
  /** Runs SQL on a connection of its own. */
  query(sql: string): Promise<pg.QueryResultRow[]>;
  stop(): Promise<void>;
  start(): Promise<void>;
  restart(): Promise<void>;
  /** Stops the server and deletes its files. */
  dispose(): Promise<void>;
}

/** Starts a real PostgreSQL server on a free loopback port. Skip the tests that call it unless there is a `postgresPath`. */
export async function startPostgresServer(): Promise<PostgresServer> {
  if (!postgresPath) throw new Error('This machine has no PostgreSQL.');
  const folder = await mkdtemp(join(tmpdir(), 'riskrail-postgres-'));
  const data = join(folder, 'data');
  const port = await freePort();
  const url = `postgres://riskrail:${encodeURIComponent(PASSWORD)}@127.0.0.1:${port}/postgres`;

  if (serverUser) await chown(folder, serverUser.uid, serverUser.gid);
  const spawnOptions = { cwd: folder, ...serverUser };
  const programs = dirname(realpathSync(postgresPath));
  const pgCtl = join(programs, 'pg_ctl');
  const run = (program: string, args: string[]) =>
    promisify(execFile)(program, ['-D', data, ...args], spawnOptions);

  await writeFile(join(folder, 'password'), PASSWORD);
  const login = ['--username=riskrail', '--pwfile=password', '--auth=scram-sha-256'];
  await run(join(programs, 'initdb'), [...login, '--no-sync', '--no-locale', '--encoding=UTF8']);
  const all = { port, listen_addresses: '127.0.0.1', unix_socket_directories: '', fsync: 'off' };
  const lines = Object.entries(all).map(([name, value]) => `${name} = '${value}'\n`);
  await appendFile(join(data, 'postgresql.conf'), lines.join(''));

  let isRunning = false;
  async function start(): Promise<void> {
    if (isRunning) return;
    isRunning = true;
    await run(pgCtl, ['start', '--wait', '--log=server.log']);
  }
  async function stop(): Promise<void> {
    if (!isRunning) return;
    await run(pgCtl, ['stop', '--wait', '--mode=fast']);
    isRunning = false;
  }
  function removeAll(): void {
    process.off('exit', removeAll);
    if (isRunning) execFileSync(pgCtl, ['-D', data, 'stop', '--mode=immediate'], spawnOptions);
    isRunning = false;
    rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
  }
  process.on('exit', removeAll);
  await start();

  return {
    url,
    password: PASSWORD,
    start,
    stop,
    restart: () => stop().then(start),
    dispose: () => stop().then(removeAll),
    async query(sql) {
      const client = new pg.Client(url);
      await client.connect();
      try {
        return (await client.query(sql)).rows;
      } finally {
        await client.end();
      }
    },
  };
}

export async function freePort(): Promise<number> {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address() as AddressInfo;
  await once(probe.close(), 'close');
  return port;
}
