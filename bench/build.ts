/** Bundles the benchmarks as the product is bundled. Run from source, a loader's wrappers would be measured too. */
import { rm } from 'node:fs/promises';
import { build } from 'esbuild';

await rm('bench/dist', { recursive: true, force: true });
await build({
  entryPoints: ['bench/main.ts', 'bench/processes/*.ts'],
  outdir: 'bench/dist',
  entryNames: '[name]',
  bundle: true,
  splitting: true,
  packages: 'external',
  platform: 'node',
  format: 'esm',
  target: 'node20',
});
