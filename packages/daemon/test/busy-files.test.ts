import { join } from 'node:path';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { checkSyncedFolder } from '../src/doctor/synced-folder-check.js';
import { findDaemon, readStoredStatus, setPassphrase, verifyPassphrase } from '../src/index.js';
import { openDesk } from './desk.js';

/** How many more times each file is refused, as Windows refuses one that a virus scanner holds. */
const refusals = vi.hoisted(() => new Map());

vi.mock('node:fs/promises', async (original) => {
  const real = await original();
  const refusing =
    (operation) =>
    async (...args) => {
      const path = args.find((each) => refusals.get(each) > 0);
      if (!path) return operation(...args);
      refusals.set(path, refusals.get(path) - 1);
      throw Object.assign(new Error('resource busy or locked'), { code: 'EBUSY' });
    };
  return { ...real, readFile: refusing(real.readFile), rename: refusing(real.rename) };
});

/** Each look at the stopwatch finds that all patience has run out. */
function hurry() {
  let now = 0;
  vi.spyOn(performance, 'now').mockImplementation(() => (now += 60_000));
}

afterEach(() => void vi.restoreAllMocks());

describe('a busy file', () => {
  it('lets no looser limit in, and hides no daemon', async () => {
    const { saveLimit, start } = await openDesk();
    await (await start(await saveLimit(2))).stop();
    const config = await saveLimit(9);
    const [rules, address, passphrase] = ['rules-in-force', 'daemon', 'passphrase'].map((name) =>
      join(config.dataDir, `${name}.json`),
    );

    hurry();
    refusals.set(rules, 1).set(address, 1);
    expect((await readStoredStatus(config))._unsafeUnwrapErr().message).toContain('cannot be read');
    expect((await findDaemon(config.path))._unsafeUnwrapErr().message).toContain('not known whether');
    vi.restoreAllMocks();

    refusals.set(rules, 3).set(address, 3);
    await start(config);
    refusals.set(address, 3);
    const { status } = (await findDaemon(config.path))._unsafeUnwrap();
    expect(status.waiting).toMatchObject([{ waitsFor: 'next_trading_day' }]);

    refusals.set(passphrase, 3);
    expect((await setPassphrase(config.dataDir, { next: 'a passphrase', restrained: false })).isOk()).toBe(
      true,
    );
    hurry();
    refusals.set(passphrase, 1);
    const { message } = (await verifyPassphrase(config.dataDir, 'a passphrase'))._unsafeUnwrapErr();
    expect(message).toMatch(/cannot be read.*Try again/);
  });
});

it.for([
  ['C:\\Users\\Jo\\OneDrive\\Documents\\.riskrail', {}, 1],
  ['C:\\Users\\Jo\\OneDrive - Acme\\.riskrail', {}, 1],
  ['d:\\cloud\\.riskrail', { OneDrive: 'D:\\Cloud' }, 1],
  ['D:\\Cloudless\\.riskrail', { OneDrive: 'D:\\Cloud' }, 0],
  ['/home/jo/Dropbox/.riskrail', {}, 1],
  ['C:\\Users\\Jo\\riskrail\\.riskrail', { OneDrive: 'C:\\Users\\Jo\\OneDrive' }, 0],
])('doctor knows whether %s is synced', ([dataDir, env, warnings]) => {
  expect(checkSyncedFolder(dataDir, env)).toHaveLength(warnings);
});
