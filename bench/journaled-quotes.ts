import { createReadStream } from 'node:fs';
import { readdir } from 'node:fs/promises';
import { join } from 'node:path';
import { createInterface } from 'node:readline';

/** How many quotes a stopped daemon's journal holds, once for each account. A journal that dropped some did less work. */
export async function journaledQuotes(dataDir: string): Promise<number> {
  const folder = join(dataDir, 'journal');
  let quotes = 0;
  for (const name of await readdir(folder)) {
    const lines = createInterface({ input: createReadStream(join(folder, name)) });
    lines.on('line', (line) => {
      if (line.startsWith('["quote"')) quotes += JSON.parse(line)[1].length;
    });
    await new Promise((resolve) => lines.once('close', resolve));
  }
  return quotes;
}
