import { createRequire } from 'node:module';
import { messageOf } from '@riskrail/core';
import type Libsql from 'libsql';

interface Driver {
  readonly path: string;
  readonly Database: typeof Libsql;
}

/** Loads libsql. Where its binary does not load, the error has the code `driver_missing` and says what to install. */
export function loadDriver(): Driver {
  const requireHere = createRequire(import.meta.url);
  try {
    return { path: requireHere.resolve('libsql'), Database: requireHere('libsql') };
  } catch (cause) {
    const [detail] = messageOf(cause).split(/\r?\n/);
    const message = `SQLite cannot be loaded. ${remedyFor(cause)} (${detail})`;
    throw Object.assign(new Error(message, { cause }), { code: 'driver_missing' });
  }
}

function remedyFor(cause: unknown): string {
  const { platform, arch } = process;
  if (platform === 'win32' && arch !== 'x64') {
    return `It has no build for Node on ${arch}. Install the x64 build of Node from https://nodejs.org, which Windows 11 on Arm runs too, and then Riskrail again.`;
  }
  const reinstall = 'Riskrail again, on this computer and with its optional dependencies.';
  if (platform !== 'win32' || (cause as NodeJS.ErrnoException).code === 'MODULE_NOT_FOUND')
    return `Install ${reinstall}`;
  return 'It needs the Microsoft Visual C++ runtime. Install https://aka.ms/vs/17/release/vc_redist.x64.exe and try again.';
}
