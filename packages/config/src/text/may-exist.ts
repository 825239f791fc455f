import { statSync } from 'node:fs';
import { isAbsence } from '@riskrail/core';

/** False only on the system's word that there is no such file. `existsSync` also says so of one that is busy. */
export function mayExist(path: string): boolean {
  try {
    statSync(path);
    return true;
  } catch (thrown) {
    return !isAbsence(thrown);
  }
}
