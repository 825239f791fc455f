import { mkdir, mkdtemp, readdir, readFile, rm, rmdir } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fakeClock } from '@riskrail/core';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { LogFile } from '../src/logs/log-file.js';

async function openLog() {
  const folder = await mkdtemp(join(tmpdir(), 'riskrail-log-'));
  onTestFinished(() => rm(folder, { recursive: true, force: true }));
  const path = join(folder, 'api.log');
  const clock = fakeClock(Date.parse('2027-01-04T15:00:00Z'));
  const failures = [];
  const log = new LogFile({ path, level: 'info', clock, onFailure: (message) => failures.push(message) });
  const lines = async () =>
    (await readFile(path, 'utf8'))
      .trimEnd()
      .split('\n')
      .map((line) => JSON.parse(line));
  return { folder, path, clock, failures, log, lines };
}

describe('a log file', () => {
  it('writes JSON lines at its level, and does no work while it is called', async () => {
    const { log, lines } = await openLog();
    const toJSON = vi.fn(() => 'seen');
    log.debug({}, 'Too fine');
    log.warn({ value: { toJSON } }, '100%s\nsure');
    expect(toJSON).not.toHaveBeenCalled();
    await log.close();
    expect(await lines()).toEqual([
      { level: 'warn', time: '2027-01-04T15:00:00.000Z', value: 'seen', msg: '100%s\nsure' },
    ]);
  });

  it('rotates at 10 MB', async () => {
    const { folder, log } = await openLog();
    for (let line = 0; line < 1200; line++) log.info({ text: 'x'.repeat(11_000) }, 'Filler');
    await log.close();
    expect((await readdir(folder)).sort()).toEqual(['api.log', 'api.log.1']);
  });

  it('says once that it cannot write, keeps a bounded backlog, and catches up', async () => {
    const { path, clock, failures, log, lines } = await openLog();
    await mkdir(path);
    for (let line = 0; line < 10_005; line++) log.info({ line }, 'Waiting');
    await clock.advance(1000);
    await vi.waitFor(() => expect(failures).toEqual([expect.stringContaining('Cannot write')]), 20_000);

    await rmdir(path);
    await log.close();
    const written = await lines();
    expect(written).toHaveLength(10_001);
    expect(written.at(-1)).toMatchObject({ level: 'warn', lost: 5 });
    expect(failures).toHaveLength(1);
  });
});
