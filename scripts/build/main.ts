/**
 * all:     every package, with declarations.
 * bundle:  the `riskrail` package without declarations, which is all that the demo and the tests need.
 * prepare: the `riskrail` package with declarations, for a tarball or an install from git.
 */
import { basename } from 'node:path';
import { allPackages, rootPackage } from '../workspace.js';

const goal = process.argv[2];

/**
 * npm runs `prepare` both to pack and to install from git. pnpm also runs it on the workspace's own install, which must
 * stay quick, so under pnpm the build waits for `prepack`.
 */
function isTimeToPrepare(): boolean {
  const isPnpm = basename(process.env.npm_execpath ?? '').startsWith('pnpm');
  return process.env.npm_lifecycle_event === (isPnpm ? 'prepack' : 'prepare');
}

if (goal !== 'prepare' || isTimeToPrepare()) {
  const targets = goal === 'all' ? allPackages : [rootPackage];
  await import('../../packages/dashboard/scripts/build-page.js');
  const { buildScripts } = await import('./scripts.js');
  for (const target of targets) await buildScripts(target);

  if (goal !== 'bundle') {
    const { buildDeclarations, emitDeclarations } = await import('./declarations.js');
    emitDeclarations();
    for (const target of targets) await buildDeclarations(target);
  }
}
