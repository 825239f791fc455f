import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { storageConformance } from 'riskrail/testing';
import { afterAll, test } from 'vitest';
import { jsonFileStorage } from './json-file-storage.js';

const folder = mkdtempSync(join(tmpdir(), 'json-file-storage-'));
afterAll(() => rmSync(folder, { recursive: true }));

for (const { name, run } of storageConformance((store) => jsonFileStorage(join(folder, `${store}.json`)))) {
  test(name, run);
}
