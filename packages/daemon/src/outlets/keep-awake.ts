import { type ChildProcess, spawn } from 'node:child_process';
import { type Clock, messageOf } from '@riskrail/core';

export interface KeepAwakeOptions {
  readonly clock: Clock;
  readonly isNeeded: () => boolean;
  /** Hears of the first failure in a row. */
  readonly onFailure: (message: string) => void;
  readonly platform?: NodeJS.Platform;
}

/** Far below any system's idle time. On a timer, since starting a program must never come before a close. */
const CHECK_MS = 5000;
const RETRY_MS = 5 * 60_000;

/** 2147483649 is ES_CONTINUOUS with ES_SYSTEM_REQUIRED. The screen may still go off. */
const POWERSHELL_SCRIPT = [
  "$ErrorActionPreference = 'Stop'",
  "$call = '[DllImport(' + [char]34 + 'kernel32.dll' + [char]34 + ')] public static extern uint SetThreadExecutionState(uint flags);'",
  '$power = Add-Type -MemberDefinition $call -Name Power -Namespace Riskrail -PassThru',
  'if ($power::SetThreadExecutionState(2147483649) -eq 0) { exit 1 }',
  '[void][Console]::In.ReadToEnd()',
].join('; ');

/** Each holds off idle sleep until its input closes, as it does when the daemon dies. */
const HOLDERS: Partial<Record<NodeJS.Platform, readonly [string, ...string[]]>> = {
  win32: ['powershell.exe', '-NoProfile', '-NonInteractive', '-Command', POWERSHELL_SCRIPT],
  darwin: ['caffeinate', '-i', 'cat'],
  linux: [
    'systemd-inhibit',
    '--what=idle:sleep',
    '--who=Riskrail',
    '--why=An account holds something',
    'cat',
  ],
};

/** Keeps the computer from going to sleep for as long as that is needed. Returns a function that stops it. */
export function keepAwake(options: KeepAwakeOptions): () => void {
  const { clock, isNeeded, onFailure, platform = process.platform } = options;
  const command = HOLDERS[platform];
  if (!command) return () => {};
  const [program, ...args] = command;
  let holder: ChildProcess | null = null;
  let failedAt: number | null = null;

  function noteFailure(cause: string): void {
    holder = null;
    const advice = 'Turn off sleep in its settings: asleep, it guards nothing.';
    if (failedAt === null) onFailure(`Cannot keep this computer awake (${program}: ${cause}). ${advice}`);
    failedAt = clock.now();
  }

  function hold(): void {
    // Detached, it is spared the terminal's Ctrl-C. On Windows that would give it a window.
    const detached = platform !== 'win32';
    const child = spawn(program, args, { stdio: ['pipe', 'ignore', 'ignore'], windowsHide: true, detached });
    holder = child;
    child.on('error', ({ message }) => holder === child && noteFailure(message));
    child.on('exit', (code, signal) => holder === child && noteFailure(`it ended with ${code ?? signal}`));
    child.stdin?.on('error', () => {});
    child.unref();
  }

  function release(): void {
    if (!holder) return;
    holder.stdin?.destroy();
    holder = null;
    failedAt = null;
  }

  function check(): void {
    cancel = clock.after(CHECK_MS, check);
    const mayTry = failedAt === null || Math.abs(clock.now() - failedAt) >= RETRY_MS;
    try {
      if (!isNeeded()) release();
      else if (!holder && mayTry) hold();
    } catch (thrown) {
      // Windows throws at once for a program that a policy forbids.
      noteFailure(messageOf(thrown));
    }
  }

  let cancel = clock.after(CHECK_MS, check);
  return () => {
    cancel();
    release();
  };
}
