import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { findProgram } from '../../riskrail/test/find-program.js';

const NOBODY = 65_534;

/** PostgreSQL refuses to run as root. */
export const serverUser = process.getuid?.() === 0 ? { uid: NOBODY, gid: NOBODY } : undefined;

/** Installers keep the server off the PATH, in one folder for each major version. */
const PARENT_FOLDERS = [
  '/usr/lib/postgresql', // Debian and Ubuntu
  '/usr', // Red Hat: pgsql-17
  '/opt/homebrew/opt', // Homebrew: postgresql@17
  '/usr/local/opt',
  '/Applications/Postgres.app/Contents/Versions',
  '/Library/PostgreSQL',
  join(process.env.PROGRAMFILES ?? 'C:/Program Files', 'PostgreSQL'),
];
const VERSION_FOLDER = /^(\d|pgsql-|postgresql)/;

function serversUnder(parent: string): string[] {
  const versions = existsSync(parent) ? readdirSync(parent).filter((name) => VERSION_FOLDER.test(name)) : [];
  const newestFirst = versions.sort((first, second) => second.localeCompare(first, 'en', { numeric: true }));
  const server = process.platform === 'win32' ? 'postgres.exe' : 'postgres';
  return newestFirst.map((version) => join(parent, version, 'bin', server));
}

/** The `postgres` program, with `initdb` and `pg_ctl` beside it. Undefined when this machine has none. */
export const postgresPath = findProgram({
  title: 'PostgreSQL',
  variable: 'POSTGRES_PATH',
  commands: ['postgres'],
  usualPlaces: PARENT_FOLDERS.flatMap(serversUnder),
  isUsable: (path) => spawnSync(path, ['--version'], { ...serverUser }).status === 0,
});
