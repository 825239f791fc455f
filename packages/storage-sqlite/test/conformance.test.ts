import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { storageConformance } from '@riskrail/storage/conformance';
import { afterAll, test } from 'vitest';
import { sqliteStorage } from '../src/index.js';

const folder = mkdtempSync(join(tmpdir(), 'riskrail-sqlite-'));
afterAll(() => rmSync(folder, { recursive: true }));

for (const { name, run } of storageConformance((store) => sqliteStorage({ path: join(folder, store) }))) {
  test(name, run);
}
