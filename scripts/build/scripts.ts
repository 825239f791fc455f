import { copyFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { build, type Options } from 'tsup';
import { type Package, rootPackage } from '../workspace.js';

const SHIM = 'require-in-bundles.js';

/** Replaces a package's `dist` with its JavaScript, as ESM and as CommonJS. */
export async function buildScripts(target: Package): Promise<void> {
  const isRoot = target === rootPackage;
  const source = (name: string): string => `${target.sourceFolder}/${name}.ts`;
  const entry = target.entries.map(({ name }) => source(name));
  const outDir = join(target.folder, 'dist');
  // tsup leaves out the root package's dependencies, and bundles the rest. That takes in ky, which is ESM only.
  const options: Options = {
    config: false,
    outDir,
    target: 'node20',
    external: isRoot ? [] : [/^@riskrail\//],
    splitting: true,
    removeNodeProtocol: false,
    silent: true,
  };

  const needsShim = target.manifest.dependencies?.ws !== undefined;
  const banner = needsShim ? { js: `import './${SHIM}';` } : undefined;

  rmSync(outDir, { recursive: true, force: true });
  await Promise.all([
    build({ ...options, format: 'esm', banner, entry: isRoot ? [...entry, source('bin')] : entry }),
    // The shim stands in for `import.meta.url`, through which storage-sqlite finds its driver.
    build({ ...options, format: 'cjs', entry, shims: true }),
  ]);
  if (needsShim) copyFileSync(join('scripts/build', SHIM), join(outDir, SHIM));
}
