import { homedir } from 'node:os';
import { dirname, resolve } from 'node:path';
import { readSource } from '../text/source.js';
import { plainText, readTextFile } from '../text/text-file.js';
import { findConfig, loadConfig } from './load.js';

/**
 * The config's data folder. A daemon outlives a mistake in its file, and `status`, `lock` and `flatten` must still
 * reach it then, so this falls back on reading the one line that matters.
 */
export async function dataDirOf(configPath: string): Promise<string> {
  const config = await loadConfig(configPath, { skipRules: true });
  if (config.isOk()) return config.value.dataDir;

  const file = await findConfig(configPath);
  const text = plainText((await readTextFile(file)).unwrapOr(null) ?? '');
  const line = /^data[_-]?dir *:.*$/im.exec(text)?.[0] ?? '';
  const source = readSource(line, file, {}).unwrapOr(null);
  const [written] = Object.values(source?.value ?? {});
  return resolve(
    dirname(file),
    typeof written === 'string' ? written.replace(/^~(?=$|[\\/])/, homedir) : '.riskrail',
  );
}
