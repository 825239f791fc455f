/** Finds the programs that some tests need and that npm does not install. */
import { statSync } from 'node:fs';
import { delimiter, join } from 'node:path';

export interface Program {
  /** What to call it in a message. */
  readonly title: string;
  /** The environment variable that can hold its path. */
  readonly variable: string;
  /** Its names on the `PATH`, without `.exe`. */
  readonly commands: readonly string[];
  /** Full paths to try after those. */
  readonly usualPlaces?: readonly string[];
  /** Passes over a copy that is there but will not do. */
  readonly isUsable?: (path: string) => boolean;
}

/**
 * The program's path, or undefined for a `skipIf`. With `RISKRAIL_REQUIRE_PROGRAMS` set, as `.ci/run` sets it, a missing
 * program fails the test file, so that no run passes by skipping. So does a variable that names the wrong file.
 */
export function findProgram(program: Program, env = process.env): string | undefined {
  const { title, variable, commands, usualPlaces = [], isUsable = () => true } = program;
  const willDo = (path: string): boolean => isFile(path) && isUsable(path);

  const named = env[variable];
  if (named) {
    if (willDo(named)) return named;
    throw new Error(`${variable} is "${named}", which is not a ${title} program that the tests can run.`);
  }

  const suffix = process.platform === 'win32' ? '.exe' : '';
  const folders = (env.PATH ?? '').split(delimiter).filter(Boolean);
  const onPath = commands.flatMap((command) => folders.map((folder) => join(folder, command + suffix)));
  const found = [...onPath, ...usualPlaces].find(willDo);
  if (found) return found;

  const advice = `Install it, or set ${variable} to the program's path.`;
  if (env.RISKRAIL_REQUIRE_PROGRAMS) throw new Error(`This run may not skip the ${title} tests. ${advice}`);
  process.stderr.write(`Skipping the tests that need ${title}, which was not found. ${advice}\n`);
  return undefined;
}

function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}
