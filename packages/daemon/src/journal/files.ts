import { type FileHandle, mkdir, open, readdir, readFile, rm, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { nullIfAbsent, whileBusy } from '@riskrail/core';
import type { JournalFile } from '@riskrail/replay';

/** A trading day, and a number that goes up with each start of the daemon and each full file. */
const FILE_NAME = /^(\d{4}-\d\d-\d\d)\.(\d+)\.jsonl$/;
const DAY_MS = 86_400_000;
/** Many times the size at which the daemon starts a new file. */
const MAX_READ_BYTES = 256_000_000;

interface StoredFile {
  readonly path: string;
  readonly name: string;
  readonly date: string;
  readonly sequence: number;
}

const folderOf = (dataDir: string): string => join(dataDir, 'journal');

/** Oldest first. Whatever else is in the folder is not ours, and is left alone. */
async function listFiles(dataDir: string): Promise<StoredFile[]> {
  const names = (await whileBusy(() => readdir(folderOf(dataDir))).catch(nullIfAbsent)) ?? [];
  const files = names.flatMap((name) => {
    const [, date, sequence] = FILE_NAME.exec(name) ?? [];
    return date ? [{ path: join(folderOf(dataDir), name), name, date, sequence: Number(sequence) }] : [];
  });
  return files.sort((a, b) => a.date.localeCompare(b.date) || a.sequence - b.sequence);
}

/** Never an old file, whose last line a crash may have torn. */
export async function createFile(dataDir: string, date: string): Promise<FileHandle> {
  await whileBusy(() => mkdir(folderOf(dataDir), { recursive: true, mode: 0o700 }));
  const last = (await listFiles(dataDir)).findLast((file) => file.date === date);
  const sequence = String((last?.sequence ?? 0) + 1).padStart(4, '0');
  return whileBusy(() => open(join(folderOf(dataDir), `${date}.${sequence}.jsonl`), 'ax', 0o600));
}

/** Deletes the days that are too old, then the oldest files until the rest fit. */
export async function prune(
  dataDir: string,
  today: string,
  keepDays: number,
  maxBytes: number,
): Promise<void> {
  const oldestKept = Date.parse(today) - (keepDays - 1) * DAY_MS;
  let bytes = 0;
  for (const file of (await listFiles(dataDir)).reverse()) {
    bytes += (await whileBusy(() => stat(file.path))).size;
    if (bytes > maxBytes || Date.parse(file.date) < oldestKept)
      await whileBusy(() => rm(file.path, { force: true }));
  }
}

/** The trading days that have a journal, oldest first. */
export async function journalDates(dataDir: string): Promise<string[]> {
  return [...new Set((await listFiles(dataDir)).map((file) => file.date))];
}

/** One trading day's files, in order and one at a time, for `replayJournal`. */
export async function* readJournal(dataDir: string, date: string): AsyncGenerator<JournalFile> {
  for (const { path, name, date: fileDate } of await listFiles(dataDir)) {
    if (fileDate !== date) continue;
    if ((await whileBusy(() => stat(path))).size > MAX_READ_BYTES) {
      throw new Error(`${path} is over ${MAX_READ_BYTES / 1e6} MB, which no journal file is. Move it away.`);
    }
    yield { name, text: await whileBusy(() => readFile(path, 'utf8')) };
  }
}
