import assert from 'node:assert/strict';
import { dirname, join } from 'node:path';
import { type Simulator, type SimulatorOptions, startSimulator } from '@riskrail/simulator';
import { type Child, startChild } from '../child-process.js';
import type { DaemonProcess } from '../processes/daemon.js';
import { ACCOUNT_ID, MORNING_OFFSET_MS, shiftedClock, writeConfig } from '../scenario.js';

export const clock = shiftedClock(MORNING_OFFSET_MS);

export function startGateway(options: SimulatorOptions = {}): Promise<Simulator> {
  return startSimulator({ clock, accounts: [ACCOUNT_ID], ...options });
}

/** Resolves to why the daemon could not start, or to null. */
export function guard(
  daemon: Child<DaemonProcess>,
  { userName, apiKey }: Simulator,
  configPath: string,
): Promise<string | null> {
  return daemon.call('start', { configPath, credentials: { userName, apiKey }, offsetMs: MORNING_OFFSET_MS });
}

export interface GuardedLogin {
  readonly daemon: Child<DaemonProcess>;
  readonly dataDir: string;
  stop(): Promise<void>;
}

/** A daemon in a process of its own, guarding the gateway's login. */
export async function startGuard(
  gateway: Simulator,
  configPath = writeConfig({ gateway }),
): Promise<GuardedLogin> {
  const daemon = await startChild<DaemonProcess>('daemon');
  assert.equal(await guard(daemon, gateway, configPath), null);
  return {
    daemon,
    dataDir: join(dirname(configPath), '.riskrail'),
    async stop() {
      await daemon.call('stop');
      await daemon.stop();
      await gateway.stop();
    },
  };
}
