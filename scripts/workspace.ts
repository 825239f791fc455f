import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join, posix } from 'node:path';
import { fileURLToPath } from 'node:url';

interface Manifest {
  readonly name: string;
  readonly version: string;
  readonly exports: Record<string, unknown>;
  readonly dependencies?: Record<string, string>;
}

export interface Entry {
  /** What users import, such as `@riskrail/rules/testing`. */
  readonly specifier: string;
  /** The file's name in `src` and in `dist`, without its extension. */
  readonly name: string;
}

/** A published package. Its paths are relative to the repository. */
export interface Package {
  readonly folder: string;
  readonly sourceFolder: string;
  readonly manifest: Manifest;
  readonly entries: readonly Entry[];
}

export const ROOT = fileURLToPath(new URL('..', import.meta.url));
process.chdir(ROOT);

function readPackage(folder: string, sourceFolder: string): Package {
  const manifest: Manifest = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
  const entries = Object.keys(manifest.exports)
    .filter((subpath) => !subpath.endsWith('.json'))
    .map((subpath) => ({
      specifier: posix.join(manifest.name, subpath),
      name: subpath === '.' ? 'index' : posix.basename(subpath),
    }));
  return { folder, sourceFolder, manifest, entries };
}

/** `riskrail`, which holds a copy of all the others. */
export const rootPackage = readPackage('.', 'packages/riskrail/src');

export const scopedPackages = readdirSync('packages')
  .map((name) => `packages/${name}`)
  .filter((folder) => existsSync(join(folder, 'package.json')))
  .map((folder) => readPackage(folder, `${folder}/src`));

export const allPackages = [...scopedPackages, rootPackage];

/** Runs a program and returns what it printed. Throws with that text when it fails. */
export function run(command: string, args: readonly string[], cwd = ROOT): string {
  const { status, error, stdout, stderr } = spawnSync(command, args, {
    cwd,
    encoding: 'utf8',
    timeout: 20 * 60_000,
    maxBuffer: 64_000_000,
  });
  if (status === 0) return stdout;
  throw new Error(`${[command, ...args].join(' ')} failed in ${cwd}\n${error ?? ''}${stdout}${stderr}`);
}

export function node(args: readonly string[], cwd = ROOT): string {
  return run(process.execPath, args, cwd);
}

/** Runs the npm that started this script. On Windows, `npm` by name is a batch file that needs a shell. */
export function npm(args: readonly string[], cwd = ROOT): string {
  const { npm_execpath: npmScript } = process.env;
  if (!npmScript) throw new Error('Start this script with "npm run".');
  return node([npmScript, '--loglevel=error', ...args], cwd);
}

/** The files that git tracks or would track, with forward slashes. */
export function projectFiles(pathspec: string): string[] {
  const listing = run('git', [
    'ls-files',
    '-z',
    '--cached',
    '--others',
    '--exclude-standard',
    '--',
    pathspec,
  ]);
  return listing.split('\0').filter((file) => existsSync(file));
}

/** Prints a check's outcome and sets the exit code. */
export function conclude(problems: readonly string[], success: string): void {
  for (const problem of problems) console.error(problem);
  if (problems.length === 0) console.log(success);
  else process.exitCode = 1;
}
