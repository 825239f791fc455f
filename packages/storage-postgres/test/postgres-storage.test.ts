import { inspect } from 'node:util';
import { storageConformance } from '@riskrail/storage/conformance';
import { afterAll, test as anyTest, beforeAll, describe, expect, onTestFinished } from 'vitest';
import { contentsOf } from '../../storage/src/conformance/check.js';
import { account, batch, day, entry, fullBatch } from '../../storage/src/conformance/samples.js';
import { postgresStorage } from '../src/index.js';
import { postgresPath } from './postgres-programs.js';
import { type PostgresServer, startPostgresServer } from './postgres-server.js';
import { relayTo, withTimeoutsExpiring } from './relay.js';

const test = anyTest.skipIf(!postgresPath);

let server: PostgresServer;
beforeAll(async () => {
  server = await startPostgresServer();
});
afterAll(() => server?.dispose());

async function opened(options) {
  const storage = postgresStorage({ url: server.url, ...options });
  onTestFinished(() => storage.close());
  await storage.open();
  return storage;
}

describe('conformance', () => {
  const adapterFor = (schema) => postgresStorage({ url: server.url, schema, login: 'trader' });
  for (const { name, run } of storageConformance(adapterFor)) test(name, run);
});

test('lets several daemons open a blank database at once', async () => {
  const all = await Promise.all(Array.from({ length: 6 }, () => opened({})));
  await Promise.all(all.map((storage, id) => storage.write(batch({ accounts: [account({ id })] }))));
  expect(await all[0].loadAccounts()).toHaveLength(6);
  expect(await server.query('SELECT version FROM riskrail.format')).toEqual([{ version: 1 }]);
});

test('shows each login its own accounts and audit trail', async () => {
  const [ann, bob, desk] = await Promise.all(
    ['Ann', 'bob', undefined].map((login) => opened({ schema: 'desk', login })),
  );
  await ann.write(batch({ accounts: [account({ id: 1 })], audit: [entry('x', { accountId: 1 })] }));
  await bob.write(batch({ accounts: [account({ id: 2 })], audit: [entry('x', { accountId: 2 })] }));
  const annAgain = await opened({ schema: 'desk', login: 'ANN' });
  expect(await annAgain.loadAccounts()).toEqual([account({ id: 1 })]);
  expect(await bob.readAudit({})).toEqual([entry('x', { accountId: 2 })]);
  expect(await desk.loadAccounts()).toHaveLength(2);
  expect(await desk.readAudit({})).toHaveLength(2);
});

test('refuses a newer format by name', async () => {
  await opened({ schema: 'newer' });
  await server.query('UPDATE newer.format SET version = 99');
  await expect(opened({ schema: 'newer' })).rejects.toThrow('"newer" has format 99, from a newer Riskrail');
  await expect(opened({ schema: 'newer', readOnly: true })).rejects.toThrow('format 99');
  expect(await server.query('SELECT version FROM newer.format')).toEqual([{ version: 99 }]);
});

test('creates nothing when read-only, and sees what is written later', async () => {
  const reader = await opened({ schema: 'later', readOnly: true });
  expect(await contentsOf(reader)).toEqual(batch());
  await expect(reader.write(fullBatch(1))).rejects.toThrow('read-only');
  expect(await server.query("SELECT FROM pg_namespace WHERE nspname = 'later'")).toEqual([]);
  await (await opened({ schema: 'later' })).write(fullBatch(1));
  expect(await contentsOf(reader)).toEqual(fullBatch(1));
});

test('works without a superuser, in a database of any encoding', async () => {
  await server.query("CREATE DATABASE western ENCODING 'WIN1252' TEMPLATE template0");
  await server.query("CREATE ROLE modest LOGIN PASSWORD 'secret'");
  await server.query('GRANT CREATE ON DATABASE western TO modest');
  const url = `postgres://modest:secret@${new URL(server.url).host}/western`;
  const storage = await opened({ url, login: 'José 📉' });
  await storage.write(batch({ accounts: [account({ name: '📉 損切り' })] }));
  expect(await storage.loadAccounts()).toEqual([account({ name: '📉 損切り' })]);
});

test('rolls back a batch that the database refuses part of, and keeps the audit trail append-only', async () => {
  const storage = await opened({ schema: 'refusals' });
  await storage.write(fullBatch(1));
  await expect(storage.write({ ...fullBatch(2), days: [day({ date: null })] })).rejects.toThrow('not-null');
  for (const sql of [
    'DELETE FROM refusals.audit',
    'UPDATE refusals.audit SET at = 0',
    'TRUNCATE refusals.audit',
  ]) {
    await expect(server.query(sql)).rejects.toThrow('append-only');
  }
  expect(await contentsOf(storage)).toEqual(fullBatch(1));
});

test('keeps a replaced guard from overwriting its successor', async () => {
  const election = { role: 'guard' };
  const storage = await opened({ schema: 'fenced', election });
  await storage.write(fullBatch(1));
  election.role = 'unconfirmed';
  await expect(storage.write(fullBatch(2))).rejects.toThrow('its lock');
  election.role = 'standby';
  await storage.write(fullBatch(2));
  const audit = [...fullBatch(1).audit, ...fullBatch(2).audit];
  expect(await contentsOf(storage)).toEqual({ ...fullBatch(1), audit });
});

test('fails while the database is down, and carries on after its restart', async () => {
  const storage = await opened({ schema: 'restarted' });
  await storage.write(fullBatch(1));
  await server.stop();
  onTestFinished(() => server.start());
  await expect(storage.write(fullBatch(2))).rejects.toThrow('Cannot write to PostgreSQL at 127.0.0.1');
  await server.start();
  expect(await contentsOf(storage)).toEqual(fullBatch(1));
  await storage.write(fullBatch(2));
  expect(await storage.loadAccounts()).toEqual(fullBatch(2).accounts);
});

test('gives up on a server that says nothing', async () => {
  const relay = await relayTo(server.url);
  const storage = await opened({ url: relay.url, schema: 'silent' });
  relay.silence();
  await expect(withTimeoutsExpiring(() => storage.write(fullBatch(1)))).rejects.toThrow('timeout');
  relay.restore();
  await storage.write(fullBatch(2));
  expect(await contentsOf(storage)).toEqual(fullBatch(2));
});

test.each([
  ['a wrong password', (host) => `postgres://riskrail:hunter2@${host}/postgres`, 'authentication failed'],
  [
    'a password that is also the name',
    (host) => `postgres://hunter2:hunter2@${host}/postgres`,
    'authentication',
  ],
  [
    'a password as a parameter',
    (host) => `postgres://riskrail@${host}/postgres?password=hunter2`,
    'authentication',
  ],
  ['an unencoded slash', (host) => `postgres://riskrail:12/hunter2@${host}/postgres`, 'Percent-encode'],
  ['an unencoded percent sign', (host) => `postgres://riskrail:hunter2%@${host}/postgres`, 'Percent-encode'],
  ['another scheme', (host) => `mysql://riskrail:hunter2@${host}/postgres`, 'must look like'],
  ['no URL', () => 'host=localhost password=hunter2', 'must look like'],
])('explains %s without showing it', async (_, urlAt, message) => {
  const error = await opened({ url: urlAt(new URL(server.url).host) }).catch((thrown) => thrown);
  expect(error.message).toContain(message);
  expect(inspect(error, { depth: null, showHidden: true })).not.toContain('hunter2');
});

test.each([[{ schema: 'a"; DROP' }], [{ login: ' ' }], [{ timeoutMs: 0 }]])(
  'refuses the option %j',
  (option) => {
    expect(() => postgresStorage({ url: server.url, ...option })).toThrow(
      `${Object.keys(option)[0]} must be`,
    );
  },
);
