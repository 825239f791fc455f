/** Installs Riskrail in each way that a user can, in empty folders outside the checkout. Run `npm run build` first. */
import { execSync } from 'node:child_process';
import { mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { packAll, tarballOf } from '../scripts/pack.js';
import { allPackages, node, npm, ROOT, rootPackage, run, scopedPackages } from '../scripts/workspace.js';
import { checkBun, checkBundle } from './installs/bundles.js';
import {
  checkBrowserBundle,
  checkContents,
  checkDemo,
  checkLibrary,
  checkLightImport,
  install,
} from './installs/project.js';
import { lintTarball } from './installs/tarballs.js';

const scratch = realpathSync(mkdtempSync(join(tmpdir(), 'riskrail-installs-')));

async function step(name: string, check: () => void | Promise<void>): Promise<void> {
  const startedMs = performance.now();
  await check();
  console.log(`${name}: fine (${Math.round((performance.now() - startedMs) / 1000)} s)`);
}

function checkScopedInstall(folder: string): void {
  install(
    folder,
    scopedPackages.map((each) => tarballOf(each, scratch)),
  );
  checkContents(folder, scopedPackages);
  checkLibrary(folder, scopedPackages);
  checkBrowserBundle(folder);
  checkDemo(node(['--eval', "require('@riskrail/cli').runCli(['demo'])"], folder));
}

function checkRootInstall(folder: string, source: string): void {
  install(folder, [source]);
  checkContents(folder, [rootPackage]);
  checkLibrary(folder, [rootPackage]);
  checkLightImport(folder);
  checkDemo(npm(['exec', '--no', '--', 'riskrail', 'demo'], folder));
}

function checkGlobalInstall(prefix: string): void {
  npm(['install', '--global', '--prefix', prefix, tarballOf(rootPackage, scratch)], scratch);
  const command = join(prefix, process.platform === 'win32' ? 'riskrail.cmd' : 'bin/riskrail');
  checkDemo(execSync(`"${command}" demo`, { cwd: scratch, encoding: 'utf8', timeout: 300_000 }));
}

try {
  await step('Packing', () => packAll(scratch));
  await step('publint and attw', async () => {
    for (const each of allPackages) await lintTarball(each, scratch);
  });
  await step('The @riskrail/* tarballs', () => checkScopedInstall(join(scratch, 'scoped')));
  await step('The riskrail tarball', () =>
    checkRootInstall(join(scratch, 'root'), tarballOf(rootPackage, scratch)),
  );
  for (const format of ['esm', 'cjs'] as const)
    await step(`A bot bundled as ${format}`, () =>
      checkBundle(join(scratch, 'root'), join(scratch, format), format),
    );
  await step('A bot under Bun', () => checkBun(join(scratch, 'root'), join(scratch, 'bun')));
  await step('A global install', () => checkGlobalInstall(join(scratch, 'global')));
  const commit = run('git', ['rev-parse', 'HEAD']).trim();
  const url = `git+${pathToFileURL(realpathSync(ROOT))}#${commit}`;
  await step('The last commit, from a git URL', () => checkRootInstall(join(scratch, 'git'), url));
} finally {
  rmSync(scratch, { recursive: true, force: true, maxRetries: 5 });
}
