import { mkdir, open, rename, rm } from 'node:fs/promises';
import { dirname } from 'node:path';

/** After a crash the file holds the old text or the new, never a part. Only its owner can read it. */
export async function writeAtomically(path: string, text: string): Promise<void> {
  await mkdir(dirname(path), { recursive: true });
  const draftPath = `${path}.${process.pid}.tmp`;
  try {
    const draft = await open(draftPath, 'w', 0o600);
    try {
      await draft.writeFile(text);
      await draft.sync();
    } finally {
      await draft.close();
    }
    await rename(draftPath, path);
  } finally {
    await rm(draftPath, { force: true });
  }
}
