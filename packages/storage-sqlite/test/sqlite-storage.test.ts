import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import Database from 'libsql';
import { describe, expect, test } from 'vitest';
import { contentsOf } from '../../storage/src/conformance/check.js';
import { batch, day, fullBatch } from '../../storage/src/conformance/samples.js';
import { sqliteStorage } from '../src/index.js';
import { filesIn, opened, scratch, startChild } from './scratch.js';

async function written() {
  const { folder, path } = scratch();
  const storage = await opened({ path });
  await storage.write(fullBatch(1));
  await storage.close();
  return { folder, path };
}

function runSql(path, sql) {
  const database = new Database(path);
  try {
    database.exec(sql);
  } finally {
    database.close();
  }
}

test('creates its folder, whatever the name, and leaves one file when closed', async () => {
  const folder = join(scratch().folder, "José's 100%41 #1 📉", 'data');
  const storage = await opened({ path: join(folder, 'riskrail.db') });
  expect(readdirSync(folder)).toContain('riskrail.db-wal');
  const write = storage.write(fullBatch(1));
  await storage.close();
  await write;
  expect(readdirSync(folder)).toEqual(['riskrail.db']);
  await expect(storage.loadAccounts()).rejects.toThrow('not open');
});

test('refuses a path that is no file', async () => {
  expect(() => sqliteStorage({ path: '' })).toThrow('`path`');
  expect(() => sqliteStorage({ path: ':memory:' })).toThrow('memoryStorage');
  await expect(opened({ path: scratch().folder })).rejects.toThrow('not a file');
});

test('keeps every acknowledged batch, and only whole batches, after kill -9', async () => {
  const { path } = scratch();
  const writer = startChild('write', path);
  let acknowledged = 0;
  while (acknowledged < 20) acknowledged = await writer.next();
  await writer.kill();

  const storage = await opened({ path });
  const stored = await contentsOf(storage);
  const version = stored.audit.length / 2;
  expect(version).toBeGreaterThanOrEqual(acknowledged);
  expect({ ...stored, audit: stored.audit.slice(-2) }).toEqual(fullBatch(version));
});

test('lets a process that never closes it exit', async () => {
  const { next, exited } = startChild('leave-open', scratch().path);
  expect(await next()).toBe(1);
  expect(await exited).toEqual([0, null]);
});

test('waits for a locked file without blocking the caller', async () => {
  const { path } = await written();
  const storage = await opened({ path });
  const other = new Database(path);
  other.exec('BEGIN IMMEDIATE');
  const write = storage.write(fullBatch(2));
  // Only a free main thread can get here to lift the lock.
  setImmediate(() => other.close());
  await write;
  expect(await storage.loadAccounts()).toEqual(fullBatch(2).accounts);
});

test('rolls back a batch that the database refuses part of, and carries on', async () => {
  const storage = await opened(await written());
  await expect(storage.write({ ...fullBatch(2), days: [day({ date: null })] })).rejects.toThrow('NOT NULL');
  expect(await contentsOf(storage)).toEqual(fullBatch(1));
  await storage.write(fullBatch(2));
  expect(await storage.loadAccounts()).toEqual(fullBatch(2).accounts);
});

test('refuses changes to the audit trail', async () => {
  const { path } = await written();
  expect(() => runSql(path, 'DELETE FROM audit')).toThrow('append-only');
  expect(() => runSql(path, 'UPDATE audit SET at = 0')).toThrow('append-only');
});

test.each([
  ['a newer format', 'PRAGMA user_version = 99', /riskrail\.db: it has format 99, from a newer Riskrail/],
  ["another program's database", 'PRAGMA application_id = 0', /another program/],
])('refuses %s and leaves it untouched', async (_, sql, message) => {
  const { folder, path } = await written();
  runSql(path, sql);
  const before = filesIn(folder);
  await expect(opened({ path })).rejects.toThrow(message);
  await expect(opened({ path, readOnly: true })).rejects.toThrow(message);
  expect(filesIn(folder)).toEqual(before);
});

describe('a damaged file', () => {
  test.each([
    ['is no database', () => Buffer.from('not a database\n'.repeat(50))],
    ['is cut short', (bytes) => bytes.subarray(0, 10_000)],
    ['has a wrecked page', (bytes) => bytes.fill(0xff, 8_192, 12_288)],
    [
      'has a wrecked record',
      (bytes) => bytes.fill('}', bytes.indexOf('"locks"'), bytes.indexOf('"locks"') + 4),
    ],
  ])('is set aside when it %s', async (_, damage) => {
    const { folder, path } = await written();
    const damaged = damage(readFileSync(path));
    writeFileSync(path, damaged);

    const storage = sqliteStorage({ path });
    const { warning } = await storage.open();
    expect(await contentsOf(storage)).toEqual(batch());
    await storage.close();
    const aside = readdirSync(folder).find((name) => name.includes('.corrupt-'));
    expect(warning).toContain(join(folder, aside));
    expect(readFileSync(join(folder, aside, 'riskrail.db')).equals(damaged)).toBe(true);
  });

  test('takes its log along, and never replaces an earlier one', async () => {
    const { folder, path } = scratch();
    for (const text of ['first', 'second']) {
      writeFileSync(path, text.repeat(200));
      writeFileSync(`${path}-wal`, text);
      await (await opened({ path })).close();
    }
    const kept = readdirSync(folder).filter((name) => name.includes('.corrupt-'));
    const logs = kept.map((name) => readFileSync(join(folder, name, 'riskrail.db-wal'), 'utf8'));
    expect(logs.sort()).toEqual(['first', 'second']);
  });
});

describe('read-only', () => {
  test('reads a file at rest without creating or changing anything', async () => {
    const { folder, path } = await written();
    const before = filesIn(folder);
    const reader = await opened({ path, readOnly: true });
    expect(await contentsOf(reader)).toEqual(fullBatch(1));
    await expect(reader.write(fullBatch(2))).rejects.toThrow('read-only');
    await reader.close();
    expect(filesIn(folder)).toEqual(before);
  });

  test('reads a missing file as empty, and leaves a damaged one in place', async () => {
    const { folder, path } = scratch();
    expect(await contentsOf(await opened({ path: join(folder, 'data', 'x.db'), readOnly: true }))).toEqual(
      batch(),
    );
    expect(existsSync(join(folder, 'data'))).toBe(false);
    writeFileSync(path, 'not a database\n'.repeat(50));
    await expect(opened({ path, readOnly: true })).rejects.toThrow('not a database');
    expect(readdirSync(folder)).toEqual(['riskrail.db']);
  });

  test('follows a writer that starts later in another process, and reads what its crash leaves', async () => {
    const { path } = await written();
    const reader = await opened({ path, readOnly: true });
    const versionIn = async (storage) => (await storage.loadAccounts())[0].realizedPnl;
    const writer = startChild('write', path);
    await writer.next();
    let acknowledged = 0;
    for (let look = 0; look < 3; look += 1) {
      acknowledged = await writer.next();
      expect(await versionIn(reader)).toBeGreaterThanOrEqual(acknowledged);
    }
    await reader.close();
    await writer.kill();
    expect(await versionIn(await opened({ path, readOnly: true }))).toBeGreaterThanOrEqual(acknowledged);
  });
});
