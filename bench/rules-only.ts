/** What a program pays for importing only rules. */
import { gzipSync } from 'node:zlib';
import { buildSync } from 'esbuild';

export const BUDGET_BYTES = 660_000;

/** The size of a minified bundle of every rule and preset, with all that they depend on. */
export function rulesOnlySize(): { bytes: number; gzippedBytes: number } {
  const { outputFiles } = buildSync({
    entryPoints: ['packages/rules/src/index.ts'],
    bundle: true,
    minify: true,
    format: 'esm',
    write: false,
  });
  const bundle = Buffer.concat(outputFiles.map(({ contents }) => contents));
  return { bytes: bundle.length, gzippedBytes: gzipSync(bundle).length };
}
