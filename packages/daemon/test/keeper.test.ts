import { readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { readHistory, setPassphrase, unlockStoredAccount } from '../src/index.js';
import { openDesk } from './desk.js';

const passphrase = 'kept by a friend';

it('alerts and audits each way round a lock, with a daemon and without', async () => {
  const { alerts, saveLimit, start } = await openDesk();
  const config = await saveLimit(2);
  await setPassphrase(config.dataDir, { next: passphrase, restrained: false });
  const first = await start(config);
  await first.controls.lock({ account: 101, forMs: 3_600_000 });
  await first.controls.unlock({ account: 101, passphrase: 'a bad guess' });
  await first.controls.unlock({ account: 101, passphrase });
  await saveLimit(9);
  await first.controls.apply(passphrase);
  await first.controls.lock({ account: 101, forMs: 3_600_000 });
  const addressPath = join(config.dataDir, 'daemon.json');
  const address = await readFile(addressPath);
  await first.stop();

  // A kill leaves the address behind.
  await writeFile(addressPath, address);
  await (await start(config)).stop();
  await unlockStoredAccount(config, { account: 101, passphrase: 'a bad guess' });
  await unlockStoredAccount(config, { account: 101, passphrase });
  // With no lock, neither is news.
  await writeFile(addressPath, address);
  await (await start(config)).stop();

  const audited = (await readHistory(config, { types: ['system.error'], limit: 100 }))._unsafeUnwrap();
  expect(audited.map(({ code }) => code)).toEqual([
    'wrong_passphrase',
    'unlocked',
    'applied_early',
    'stopped_while_locked',
    'killed_while_locked',
    'stopped_while_locked',
    'wrong_passphrase',
    'unlocked',
  ]);
  expect(alerts.map(({ event }) => event).filter(({ type }) => type === 'system.error')).toEqual(audited);
  expect(JSON.stringify(alerts)).not.toMatch(/bad guess|kept by a friend/);
});
