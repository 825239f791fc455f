/** What a user's project must be able to do with an install. */
import assert from 'node:assert/strict';
import { copyFileSync, existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { runInNewContext } from 'node:vm';
import { buildSync } from 'esbuild';
import { node, npm, type Package, ROOT, rootPackage } from '../../scripts/workspace.js';

const CONSUMER = join(ROOT, '.ci/installs/consumer');
const TSC = join(ROOT, 'node_modules/typescript/bin/tsc');

export function install(folder: string, sources: readonly string[]): void {
  mkdirSync(folder);
  writeFileSync(join(folder, 'package.json'), '{ "private": true }');
  npm(['install', '--no-audit', '--no-fund', ...sources], folder);
}

export function checkContents(folder: string, packages: readonly Package[]): void {
  for (const { manifest } of packages) {
    for (const file of ['LICENSE', 'README.md']) {
      assert.ok(
        existsSync(join(folder, 'node_modules', manifest.name, file)),
        `${manifest.name} lacks ${file}.`,
      );
    }
  }
  const lock: { packages: Record<string, { hasInstallScript?: boolean }> } = JSON.parse(
    readFileSync(join(folder, 'package-lock.json'), 'utf8'),
  );
  const scripted = Object.keys(lock.packages).filter((path) => lock.packages[path]?.hasInstallScript);
  assert.deepEqual(scripted, [], 'Nothing may compile or run at install.');
}

/** Compiles the main job and an import of every entry point, as ESM and as CommonJS, and runs them. */
export function checkLibrary(folder: string, packages: readonly Package[]): void {
  const imports = packages.includes(rootPackage) ? 'from-riskrail.ts' : 'from-packages.ts';
  const everyEntry = packages
    .flatMap(({ entries }) => entries)
    .map(({ specifier }, index) => `export * as entry${index} from '${specifier}';\n`);
  const formats = ['module', 'commonjs'];
  for (const type of formats) {
    mkdirSync(join(folder, type));
    writeFileSync(join(folder, type, 'package.json'), JSON.stringify({ type }));
    writeFileSync(join(folder, type, 'entries.ts'), everyEntry.join(''));
    copyFileSync(join(CONSUMER, 'main-job.ts'), join(folder, type, 'main-job.ts'));
    copyFileSync(join(CONSUMER, imports), join(folder, type, 'from-riskrail.ts'));
  }

  // Node's are the only types at hand, and the packages' own declarations are checked too.
  const compilerOptions = {
    strict: true,
    target: 'es2022',
    lib: ['es2022'],
    types: ['node'],
    typeRoots: [join(ROOT, 'node_modules/@types')],
  };
  writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify({ compilerOptions }));
  node([TSC, '--module', 'preserve', '--moduleResolution', 'bundler', '--noEmit'], folder);
  node([TSC, '--module', 'node16', '--moduleResolution', 'node16'], folder);

  for (const type of formats) {
    // Without this flag, `require` of an ESM-only dependency would pass here and fail under Jest.
    const flag = '--no-experimental-require-module';
    node([flag, 'entries.js'], join(folder, type));
    assert.match(node([flag, 'main-job.js'], join(folder, type)), /guarded/);
  }
}

export function checkDemo(output: string): void {
  assert.match(output, /daily_realized_loss.*To guard your own account/s);
}

/** Follows the static imports of `riskrail`, which are what loads when a program imports it. */
export function checkLightImport(folder: string): void {
  const { metafile } = buildSync({
    absWorkingDir: folder,
    entryPoints: ['./node_modules/riskrail/dist/index.js'],
    bundle: true,
    format: 'esm',
    platform: 'node',
    packages: 'external',
    metafile: true,
    write: false,
  });
  const loaded = Object.values(metafile.inputs).flatMap(({ imports }) => imports.map(({ path }) => path));
  assert.ok(loaded.includes('neverthrow'));
  const heavy = /^(libsql|pg|commander|yaml|hono|pino|nodemailer|prom-client|csv-parse)(\/|$)/;
  assert.deepEqual(
    loaded.filter((path) => heavy.test(path)),
    [],
  );

  // esbuild heads each module of a bundle with its path.
  const code = Object.keys(metafile.inputs).map((file) => readFileSync(join(folder, file), 'utf8'));
  assert.match(code.join(''), /^\/\/ packages\/engine\//m);
  assert.equal(
    /^\/\/ packages\/(alerts|cli|config|daemon|dashboard|replay|simulator|storage-\w+)\/.*/m.exec(
      code.join(''),
    )?.[0],
    undefined,
  );
}

/** Bundles the rules for a browser, and runs them where none of Node's globals exist. */
export function checkBrowserBundle(folder: string): void {
  const { outputFiles } = buildSync({
    stdin: { contents: "export * from '@riskrail/rules';", resolveDir: folder },
    bundle: true,
    platform: 'browser',
    globalName: 'rules',
    write: false,
  });
  const script = `${outputFiles[0]?.text}; rules.maxContracts({ limit: 5 }).name`;
  assert.equal(runInNewContext(script), 'max_contracts');
}
