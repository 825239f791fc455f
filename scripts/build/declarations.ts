/** The compiler runs once over all the source. Each package's declarations are then cut from its output. */
import { rmSync, writeFileSync } from 'node:fs';
import { isAbsolute, join, resolve } from 'node:path';
import { type OutputChunk, rollup } from 'rollup';
import { dts } from 'rollup-plugin-dts';
import ts from 'typescript';
import { baseOptions } from '../compiler.js';
import { allPackages, type Entry, type Package, ROOT, rootPackage } from '../workspace.js';

const EMITTED = '.declarations';

const emittedFiles = new Map(
  allPackages.flatMap(({ entries, sourceFolder }) =>
    entries.map(({ specifier, name }) => [specifier, resolve(EMITTED, sourceFolder, `${name}.d.ts`)]),
  ),
);

/** Emits what the functions below read. Checking is left to `npm run types`. */
export function emitDeclarations(): void {
  rmSync(EMITTED, { recursive: true, force: true });
  const { paths = {}, ...base } = baseOptions();
  const options: ts.CompilerOptions = {
    ...base,
    // Given the choice, the compiler would write a scoped package's inferred types as imports of `riskrail`.
    paths: Object.fromEntries(Object.entries(paths).filter(([name]) => name.startsWith('@'))),
    noEmit: false,
    noCheck: true,
    declaration: true,
    emitDeclarationOnly: true,
    rootDir: ROOT,
    outDir: resolve(EMITTED),
  };
  const sources = allPackages.flatMap(({ entries, sourceFolder }) =>
    entries.map(({ name }) => resolve(sourceFolder, `${name}.ts`)),
  );
  const { diagnostics } = ts.createProgram(sources, options).emit();
  if (diagnostics.length > 0)
    throw new Error(ts.formatDiagnostics(diagnostics, ts.createCompilerHost(options)));
}

/** Keeps only what the entries reach. `inline` takes in the other workspace packages too. */
export async function bundleDeclarations(entries: readonly Entry[], inline: boolean): Promise<OutputChunk[]> {
  const isInside = (id: string): boolean =>
    inline ? emittedFiles.has(id) : entries.some(({ specifier }) => specifier === id);
  const bundle = await rollup({
    input: Object.fromEntries(
      entries.map(({ name, specifier }) => [name, emittedFiles.get(specifier) ?? '']),
    ),
    external: (id) => !id.startsWith('.') && !isAbsolute(id) && !isInside(id),
    plugins: [{ name: 'workspace', resolveId: (id) => emittedFiles.get(id) }, dts({ respectExternal: true })],
    treeshake: { moduleSideEffects: false },
    onwarn: ({ code, message }) => {
      if (code !== 'CIRCULAR_DEPENDENCY' && code !== 'UNUSED_EXTERNAL_IMPORT') throw new Error(message);
    },
  });
  const { output } = await bundle.generate({
    entryFileNames: '[name].d.ts',
    chunkFileNames: 'types-[hash].d.ts',
    hoistTransitiveImports: false,
    minifyInternalExports: false,
  });
  return output.filter((file) => file.type === 'chunk');
}

/** Adds the declarations to a package's `dist`, for `import` and for `require`. */
export async function buildDeclarations(target: Package): Promise<void> {
  for (const { fileName, code } of await bundleDeclarations(target.entries, target === rootPackage)) {
    const path = join(target.folder, 'dist', fileName);
    writeFileSync(path, code);
    writeFileSync(path.replace(/\.ts$/, '.cts'), code.replace(/(from '\.\/[^']+)\.js'/g, "$1.cjs'"));
  }
}
