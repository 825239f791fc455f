import { existsSync } from 'node:fs';
import { mkdir, mkdtemp, readFile, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { describeService, installService, serviceStatus, uninstallService } from '../src/service/service.js';

/** Records its call, fails on the word in REFUSE, and keeps a task as Task Scheduler does. */
const STAND_IN = `#!/bin/sh
echo "\${0##*/} $*" >> "$HOME/calls"
case " $* " in *" $REFUSE "*) echo "Access is denied." >&2; exit 1;; esac
case $1 in
  /Create) /bin/cp "$5" "$HOME/task";;
  /Query) /bin/cat "$HOME/task";;
  /Delete) /bin/rm "$HOME/task";;
esac
`;

const DEFINITIONS = {
  win32: 'task',
  darwin: 'Library/LaunchAgents/local.riskrail.plist',
  linux: '.config/systemd/user/riskrail.service',
};

async function computer(platform, env = {}) {
  const home = await mkdtemp(join(tmpdir(), 'riskrail-service-'));
  onTestFinished(() => rm(home, { recursive: true }));
  const folder = join(home, 'José & $co 100%');
  await mkdir(folder);
  const config = join(folder, 'riskrail.yaml');
  await writeFile(config, 'preset: topstep\n');
  await writeFile(join(folder, '.env'), 'PROJECT_X_USERNAME=jose\nPROJECT_X_API_KEY=secret-key\n');
  for (const name of ['schtasks', 'launchctl', 'systemctl', 'loginctl'])
    await writeFile(join(home, name), STAND_IN, { mode: 0o755 });
  const variables = { PATH: home, HOME: home, REFUSE: 'nothing', USERDOMAIN: 'PC', USERNAME: 'José', ...env };
  const path = join(home, DEFINITIONS[platform]);
  return {
    home,
    folder,
    config,
    path,
    host: { platform, home, env: variables, node: '/Program Files/node', bin: '/riskrail/bin.js' },
    definition: () => readFile(path, platform === 'win32' ? 'utf16le' : 'utf8'),
    calls: () => readFile(join(home, 'calls'), 'utf8').catch(() => ''),
  };
}

describe.skipIf(process.platform === 'win32')('riskrail service', () => {
  it.for([
    ['win32', 'schtasks /Run /TN Riskrail', '--config "HOME/José &amp; $co 100%/riskrail.yaml"'],
    ['darwin', 'launchctl bootstrap gui/', '<string>HOME/José &amp; $co 100%/riskrail.yaml</string>'],
    ['linux', 'systemctl --user enable --now', '--config "HOME/José & $$co 100%%/riskrail.yaml"'],
  ])('installs, shows and uninstalls on %s', async ([platform, start, argument]) => {
    const { home, config, host, path, definition, calls } = await computer(platform);
    const isInstalled = async () => (await serviceStatus(config, host))._unsafeUnwrap().installed;
    const printed = (await describeService('install', config, host))._unsafeUnwrap().message;
    expect([await calls(), existsSync(path), await isInstalled()]).toEqual(['', false, false]);

    expect((await installService(config, host))._unsafeUnwrap().message).toContain('starting now');
    const written = (await definition()).replace('\ufeff', '');
    expect(printed).toContain(written);
    expect(written.replaceAll(home, 'HOME')).toContain(argument);
    expect(written).not.toContain('secret-key');
    expect(await calls()).toContain(start);
    expect([(await installService(config, host)).isOk(), await isInstalled()]).toEqual([true, true]);

    expect((await uninstallService(config, host))._unsafeUnwrap().message).toContain('Nothing is guarding');
    expect([existsSync(path), await isInstalled()]).toEqual([false, false]);
    expect((await uninstallService(config, host))._unsafeUnwrap().message).toBe('No service is installed.');
  });

  it.for([
    ['win32', '/Create'],
    ['darwin', 'kickstart'],
    ['linux', 'enable'],
  ])('passes on the refusal of %s, and leaves nothing behind', async ([platform, word]) => {
    const { config, host, path } = await computer(platform, { REFUSE: word });
    expect((await installService(config, host))._unsafeUnwrapErr().message).toContain('Access is denied.');
    expect(existsSync(path)).toBe(false);
  });

  it("does not take another config's service, and notices that Node has moved", async () => {
    const { folder, config, host } = await computer('win32');
    await installService(config, host);
    const other = join(folder, 'other.yaml');
    await writeFile(other, 'preset: topstep\n');
    expect((await installService(other, host))._unsafeUnwrapErr().message).toContain('another config');
    const moved = await serviceStatus(config, { ...host, node: '/new/node' });
    expect(moved._unsafeUnwrap().message).toContain('another copy of Node');
  });

  it('needs a login, and warns of one that only this terminal has', async () => {
    const { folder, config, host } = await computer('linux', { REFUSE: 'enable-linger' });
    await rm(join(folder, '.env'));
    expect((await installService(config, host))._unsafeUnwrapErr().message).toContain('PROJECT_X_API_KEY');
    const env = { ...host.env, PROJECT_X_USERNAME: 'jose', PROJECT_X_API_KEY: 'key' };
    const { message } = (await installService(config, { ...host, env }))._unsafeUnwrap();
    expect(message).toMatch(/only while you are logged in.*will not see this terminal's variables/s);
  });
});
