import type { StorageAdapter } from '@riskrail/storage';
import type { Life } from './life.js';
import type { World } from './world.js';

export const WRITE_MS = 2;

/** A process's way to the disk. A write that has not landed by the crash never does. */
export function faultyStorage(world: World, life: Life, disk: StorageAdapter): StorageAdapter {
  return {
    ...disk,
    write: (batch) =>
      new Promise((resolve, reject) => {
        const fails = world.strikes('storage errors');
        const delayMs = world.strikes('storage hangs') ? world.dice.between(1_000, 15_000) : WRITE_MS;
        if (fails || delayMs > WRITE_MS) world.trouble('storage', delayMs);
        life.after(delayMs, () => (fails ? reject(new Error('disk full')) : resolve(disk.write(batch))));
      }),
  };
}
