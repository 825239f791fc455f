import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { publint } from 'publint';
import { formatMessage } from 'publint/utils';
import { node, npm, type Package, scopedPackages } from '../workspace.js';

const ATTW = 'node_modules/@arethetypeswrong/cli/dist/index.js';

export function tarballOf({ manifest }: Package, folder: string): string {
  return join(folder, `${manifest.name.replace('@', '').replace('/', '-')}-${manifest.version}.tgz`);
}

/** Packs what `npm run build` made. pnpm turns `workspace:` into versions, and adds the licence to each package. */
export function packAll(folder: string): void {
  const filters = scopedPackages.map(({ manifest }) => `--filter=${manifest.name}`);
  npm(['run', 'pnpm', '--', ...filters, 'pack', '--pack-destination', folder]);
  npm(['pack', '--pack-destination', folder]);
}

export async function lintTarball(target: Package, folder: string): Promise<void> {
  const path = tarballOf(target, folder);
  const tarball = new Uint8Array(readFileSync(path)).buffer;
  const { messages, pkg } = await publint({ pack: { tarball }, level: 'warning' });
  assert.deepEqual(
    messages.map((message) => formatMessage(message, pkg)),
    [],
  );
  // Subpaths exist only through `exports`, which the old node10 resolution cannot read.
  node([ATTW, path, '--profile', 'node16', '--no-definitely-typed']);
}
