import { execFile } from 'node:child_process';
import { realpathSync } from 'node:fs';
import { homedir } from 'node:os';
import type { Invocation } from './service-plan.js';

/** The computer, and the Riskrail on it that a service is to start. */
export interface Host {
  readonly platform: NodeJS.Platform;
  readonly home: string;
  readonly env: NodeJS.ProcessEnv;
  readonly node: string;
  readonly bin: string;
}

export interface Exit {
  readonly succeeded: boolean;
  readonly output: string;
}

const TIMEOUT_MS = 60_000;

export function thisHost(): Host {
  return {
    platform: process.platform,
    home: homedir(),
    env: process.env,
    // Homebrew deletes a version's folder at each upgrade, and keeps a link to the current one.
    node: process.execPath.replace(/\/Cellar\/([^/]+)\/[^/]+\//, '/opt/$1/'),
    bin: realpathSync(process.argv[1] ?? ''),
  };
}

/** Rejects when the program gave no answer of its own: it is missing, or it hung. */
export function invoke([program, ...args]: Invocation, { env }: Host): Promise<Exit> {
  return new Promise((resolve, reject) => {
    execFile(program, args, { env, timeout: TIMEOUT_MS, windowsHide: true }, (error, stdout, stderr) => {
      if (error && typeof error.code !== 'number') {
        const cause =
          error.code === 'ENOENT' ? 'is not on this computer' : `did not finish (${error.message})`;
        reject(new Error(`${program} ${cause}.`));
        return;
      }
      // schtasks may answer in UTF-16.
      resolve({ succeeded: !error, output: `${stdout}${stderr}`.replaceAll('\0', '').trim() });
    });
  });
}
