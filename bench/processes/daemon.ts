/** The daemon as `riskrail run` starts it, but for its clock's time of day and the terminal. */
import assert from 'node:assert/strict';
import { type Credentials, type Daemon, loadConfig, startDaemon } from '@riskrail/daemon';
import { serve } from '../child-process.js';
import { type GatewayUrls, isSettled, shiftedClock } from '../scenario.js';

let daemon: Daemon;

interface Start {
  readonly configPath: string;
  readonly credentials: Credentials;
  readonly offsetMs: number;
}

const functions = {
  async start({ configPath, credentials, offsetMs }: Start): Promise<void> {
    const config = (await loadConfig(configPath))._unsafeUnwrap();
    daemon = (await startDaemon({ config, credentials, clock: shiftedClock(offsetMs) }))._unsafeUnwrap();
  },
  holds: (positions: number): boolean => isSettled(daemon.controls.status(), positions),
  botUrls: (): GatewayUrls => daemon.controls.status().botGateway ?? assert.fail('It serves no bots'),
  stop: (): Promise<void> => daemon.stop(),
};

export type DaemonProcess = typeof functions;
serve(functions);
