import { dirname, join, resolve } from 'node:path';
import { ok, type Result } from 'neverthrow';
import type { ConfigError, ConfigIssue, Credentials, Environment } from '../api/config.js';
import { invalid, likelyMeant } from '../text/issues.js';
import { findSaved, plainText, readTextFile } from '../text/text-file.js';

const USER_NAME = 'PROJECT_X_USERNAME';
const API_KEY = 'PROJECT_X_API_KEY';

// Also as a shell, cmd.exe or PowerShell would have it. Node's own parser takes none of those, and cuts a value at any #.
export const ASSIGNMENT = /^(?:export\s+|set\s+|\$env:)?([a-z_][\w.-]*)\s*[=:](.*)$/i;
const QUOTED = /^(?:"(.*?)"|'(.*?)'|[“„”](.*?)[”“]|[‘’](.*?)’);?(?:\s*#.*)?$/;

function unquoted(written: string): string {
  const quoted = QUOTED.exec(written.trim());
  if (quoted) return quoted.slice(1).join('');
  return written.replace(/\s#.*/, '').trim();
}

/** Lines that set nothing are passed over: the file may also serve another program. The last of a name wins. */
function parseEnvFile(text: string): Record<string, string> {
  const entries = plainText(text)
    .split('\n')
    .flatMap((line): [string, string][] => {
      const [, name, value] = ASSIGNMENT.exec(line.trim()) ?? [];
      return name === undefined || value === undefined ? [] : [[name.toUpperCase(), unquoted(value)]];
    });
  return Object.fromEntries(entries);
}

export function envFileOf(configPath: string): Promise<string> {
  return findSaved(join(dirname(resolve(configPath)), '.env'));
}

/** The variables that are not empty, by their names in upper case: on Windows, letter case does not count. */
export function inUpperCase(env: Environment): Environment {
  const set = Object.entries(env).filter(([, value]) => value?.trim());
  return Object.fromEntries(set.map(([name, value]) => [name.toUpperCase(), value?.trim()]));
}

/** The `.env` beside the config, under the process's own variables. */
export async function loadEnvironment(
  configPath: string,
  env: Environment,
): Promise<Result<Environment, ConfigError>> {
  const text = await readTextFile(await envFileOf(configPath));
  return text.map((found) => ({ ...parseEnvFile(found ?? ''), ...inUpperCase(env) }));
}

function missing(name: string, file: string, variables: Environment): ConfigIssue {
  const others = Object.keys(variables).filter((other) => other !== USER_NAME && other !== API_KEY);
  const misspelt = others.find((other) => likelyMeant(other, [name.toLowerCase()]) && /^PROJ/.test(other));
  const suggestion = misspelt
    ? `Rename ${misspelt} to ${name}.`
    : `Put a line ${name}=… in this file, or set it in the environment.`;
  return { file, line: null, cause: `${name} is not set.`, suggestion };
}

/** Reads `PROJECT_X_USERNAME` and `PROJECT_X_API_KEY` from the environment, or else the `.env` beside the config. */
export async function loadCredentials(
  configPath: string,
  env: Environment = process.env,
): Promise<Result<Credentials, ConfigError>> {
  const file = await envFileOf(configPath);
  const loaded = await loadEnvironment(configPath, env);
  return loaded.andThen((variables) => {
    // cmd.exe keeps the quotes of `set NAME="value"`.
    const [userName, apiKey] = [USER_NAME, API_KEY].map((name) => variables[name]?.replace(/^"(.*)"$/, '$1'));
    if (userName && apiKey) return ok({ userName, apiKey });
    const unset = [...(userName ? [] : [USER_NAME]), ...(apiKey ? [] : [API_KEY])];
    return invalid(unset.map((name) => missing(name, file, variables)));
  });
}
