import { mkdtemp, readFile, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fakeClock } from '@riskrail/core';
import { expect, it, onTestFinished, vi } from 'vitest';
import { keepAwake } from '../src/outlets/keep-awake.js';

const eventually = (check) => vi.waitFor(check, { timeout: 20_000, interval: 5 });

it.runIf(process.platform !== 'win32').for([
  ['win32', 'powershell.exe'],
  ['darwin', 'caffeinate'],
  ['linux', 'systemd-inhibit'],
])('keeps %s awake only while needed, and says once when it cannot', async ([platform, program]) => {
  const folder = await mkdtemp(join(tmpdir(), 'riskrail-awake-'));
  const log = join(folder, 'log');
  const standIn = `#!/bin/sh\necho held >> "${log}"; /bin/cat; echo released >> "${log}"\n`;
  await writeFile(join(folder, program), standIn, { mode: 0o755 });
  vi.stubEnv('PATH', folder);
  const clock = fakeClock('2026-11-02T16:00:00Z');
  const failures = [];
  let isHolding = true;
  const stop = keepAwake({
    clock,
    platform,
    isNeeded: () => isHolding,
    onFailure: (text) => failures.push(text),
  });
  onTestFinished(async () => {
    stop();
    vi.unstubAllEnvs();
    await rm(folder, { recursive: true });
  });

  await clock.advance(20_000);
  await eventually(async () => expect(await readFile(log, 'utf8')).toBe('held\n'));
  isHolding = false;
  await clock.advance(5000);
  await eventually(async () => expect(await readFile(log, 'utf8')).toBe('held\nreleased\n'));

  await rm(join(folder, program));
  isHolding = true;
  await clock.advance(700_000);
  await eventually(() => expect(failures).toEqual([expect.stringContaining('Turn off sleep')]));
});
