import { mkdtemp, readFile, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Worker } from 'node:worker_threads';
import { build, type Plugin } from 'esbuild';
import type { Report, Share } from './worker.js';

/** A change to one source file, made in the bundle alone. */
export interface Patch {
  /** Relative to `packages`. */
  readonly file: string;
  readonly from: string;
  readonly to: string;
}

const fromHere = (path: string) => fileURLToPath(new URL(path, import.meta.url));
const sourceOf = (file: string) => fromHere(`../../../${file}`);

function patching(patches: readonly Patch[]): Plugin {
  return {
    name: 'patches',
    setup(bundler) {
      bundler.onLoad({ filter: /\.ts$/ }, async ({ path }) => {
        let contents = await readFile(path, 'utf8');
        for (const { file, from, to } of patches.filter((patch) => sourceOf(patch.file) === path)) {
          if (!contents.includes(from)) throw new Error(`${file} no longer contains: ${from}`);
          contents = contents.replace(from, () => to);
        }
        return { contents, loader: 'ts' };
      });
    },
  };
}

function runShare(file: string, share: Share): Promise<Report> {
  return new Promise((resolve, reject) => {
    const resourceLimits = { maxYoungGenerationSizeMb: 96 };
    new Worker(file, { workerData: share, execArgv: [], resourceLimits })
      .once('message', resolve)
      .once('error', reject);
  });
}

/** Bundles the soak into a temporary folder, and runs each share on a thread of its own. */
export async function runBundled(
  shares: readonly Share[],
  patches: readonly Patch[] = [],
): Promise<Report[]> {
  const folder = await mkdtemp(join(tmpdir(), 'riskrail-soak-'));
  const outfile = join(folder, 'worker.mjs');
  try {
    await build({
      entryPoints: [fromHere('worker.ts')],
      tsconfig: fromHere('../../../../tsconfig.base.json'),
      bundle: true,
      platform: 'node',
      format: 'esm',
      outfile,
      plugins: [patching(patches)],
    });
    return await Promise.all(shares.map((share) => runShare(outfile, share)));
  } finally {
    await rm(folder, { recursive: true });
  }
}
