import { defineConfig } from 'tsup';

const source = (name: string): string => `packages/riskrail/src/${name}.ts`;

/** The `riskrail` package: every workspace package, bundled from source through tsconfig `paths`. */
export default defineConfig({
  entry: ['index', 'sqlite', 'postgres', 'simulator', 'testing', 'bin'].map(source),
  format: ['esm', 'cjs'],
  target: 'node20',
  dts: true,
  splitting: true,
  shims: true,
  clean: true,
  // ky is ESM only, so the CommonJS build could not require it.
  noExternal: ['ky'],
});
