import { existsSync } from 'node:fs';
import { readdir } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';

/** Windows shells pass `*.csv` on as it was typed. A pattern that matches nothing is left to be reported as missing. */
export async function expandWildcards(path: string): Promise<string[]> {
  const pattern = basename(path);
  if (!pattern.includes('*') || existsSync(path)) return [path];
  const literals = pattern.split(/\*+/).map((part) => part.replace(/[^\w]/g, '\\$&'));
  const matcher = new RegExp(`^${literals.join('.*')}$`, 'i');
  const names = await readdir(dirname(path)).catch(() => []);
  const matches = names.filter((name) => matcher.test(name)).sort();
  return matches.length > 0 ? matches.map((name) => join(dirname(path), name)) : [path];
}
