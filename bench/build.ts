/** Bundles the benchmarks as the product is bundled. Run from source, a loader's wrappers would be measured too. */
import { rm } from 'node:fs/promises';
import { type BuildOptions, build } from 'esbuild';

const options: BuildOptions = {
  bundle: true,
  packages: 'external',
  platform: 'node',
  format: 'esm',
  target: 'node20',
};

await rm('bench/dist', { recursive: true, force: true });
await build({
  ...options,
  entryPoints: ['bench/main.ts', 'bench/processes/*.ts'],
  outdir: 'bench/dist',
  entryNames: '[name]',
  splitting: true,
});
await build({ ...options, entryPoints: ['packages/rules/src/index.ts'], outfile: 'bench/dist/rules.js' });
