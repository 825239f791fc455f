import { mkdir, open, rename, rm } from 'node:fs/promises';
import { dirname } from 'node:path';
import { whileBusy } from '@riskrail/core';

/** After a crash the file holds the old text or the new, never a part. Only its owner can read it. */
export async function writeAtomically(path: string, text: string): Promise<void> {
  const draftPath = `${path}.${process.pid}.tmp`;
  try {
    await whileBusy(() => writeDraft(draftPath, text));
    await whileBusy(() => rename(draftPath, path));
  } catch (thrown) {
    await rm(draftPath, { force: true }).catch(() => {});
    throw thrown;
  }
}

async function writeDraft(path: string, text: string): Promise<void> {
  await mkdir(dirname(path), { recursive: true });
  const draft = await open(path, 'w', 0o600);
  try {
    await draft.writeFile(text);
    await draft.sync();
  } finally {
    await draft.close();
  }
}
