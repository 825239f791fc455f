import { join } from 'node:path';
import { npm, type Package, scopedPackages } from './workspace.js';

export function tarballOf({ manifest }: Package, folder: string): string {
  return join(folder, `${manifest.name.replace('@', '').replace('/', '-')}-${manifest.version}.tgz`);
}

/** Packs what `npm run build` made. pnpm turns `workspace:` into versions, and adds the licence to each package. */
export function packAll(folder: string): void {
  const filters = scopedPackages.map(({ manifest }) => `--filter=${manifest.name}`);
  npm(['run', 'pnpm', '--', ...filters, 'pack', '--pack-destination', folder]);
  npm(['pack', '--pack-destination', folder]);
}
