import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { publint } from 'publint';
import { formatMessage } from 'publint/utils';
import { tarballOf } from '../../scripts/pack.js';
import { node, type Package } from '../../scripts/workspace.js';

const ATTW = 'node_modules/@arethetypeswrong/cli/dist/index.js';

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
