import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { silentLogger, systemClock } from '@riskrail/core';
import { type Daemon, findConfig } from '@riskrail/daemon';
import { startSetupServer } from '@riskrail/dashboard';
import type { ConfigOptions } from '../arguments/config-option.js';
import { runningDaemon, unwrap } from '../arguments/setup.js';
import { Foreground } from '../guarding/foreground.js';
import type { GatewayUrls } from '../init/choices.js';
import { gatewayFromFlags } from '../init/init.js';
import { showLink } from '../terminal/browser.js';
import { whenAborted } from '../terminal/interruption.js';
import { print, printError, safeLine } from '../terminal/terminal.js';
import { SetupSteps } from './steps.js';

export interface SetupOptions extends ConfigOptions, GatewayUrls {
  readonly open: boolean;
}

export async function setup(options: SetupOptions): Promise<void> {
  const path = await findConfig(resolve(options.config));
  const gateway = gatewayFromFlags(options);
  const running = await runningDaemon(path);
  if (running) {
    print('Riskrail is set up and running.');
    return showLink('Settings', unwrap(await running.editLink()).link, options.open);
  }
  const foreground = new Foreground();
  await foreground.keep(async () => {
    if (!existsSync(path)) return askInBrowser(path, gateway, foreground, options.open);
    print(safeLine(`${path} exists already, so Riskrail starts on it.`));
    const daemon = unwrap(await foreground.start(path));
    const link = daemon.editLink?.('/settings');
    if (link) showLink('Settings', link, options.open);
    return daemon;
  });
}

/** Null if it is interrupted first. */
async function askInBrowser(
  path: string,
  gateway: GatewayUrls,
  foreground: Foreground,
  open: boolean,
): Promise<Daemon | null> {
  const steps = new SetupSteps(path, gateway, () => foreground.start(path));
  const logger = { ...silentLogger, error: (fields: object) => printError(JSON.stringify(fields)) };
  const server = unwrap(await startSetupServer({ controls: steps, clock: systemClock, logger }));
  try {
    showLink('Setup', server.link, open);
    print('Nothing is guarded until its last step. Keep this window open.');
    await Promise.race([steps.finished, whenAborted(foreground.interrupted)]);
    return steps.daemon;
  } finally {
    server.close();
  }
}
