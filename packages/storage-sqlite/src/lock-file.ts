import { mkdirSync } from 'node:fs';
import { dirname } from 'node:path';
import { messageOf } from '@riskrail/core';
import type Libsql from 'libsql';
import { codeOf } from './connection.js';
import { loadDriver } from './driver.js';
import { fileUri } from './file-uri.js';

/** Long enough to settle a tie between two processes that start together. */
const TIE_BREAK_MS = 100;

export interface FileLock {
  /** Lets the next process in. Calling it again does nothing. */
  release(): void;
}

/** A connection that nothing refers to would be collected, and its lock with it. */
const held = new Set<Libsql.Database>();

/**
 * Takes the operating system's exclusive lock on a file, or returns null when it is already taken. The system
 * releases it when the process ends, however it ends, so there is never a stale lock to clear.
 *
 * The file is created, with its folder, and stays empty. Do not delete it, and do not open it from the process that
 * holds the lock: on Linux and macOS, closing it again would drop the lock.
 */
export function lockFile(path: string): FileLock | null {
  const { Database } = loadDriver();
  let database: Libsql.Database | undefined;
  try {
    mkdirSync(dirname(path), { recursive: true });
    database = new Database(fileUri(path, 'mode=rwc'), { timeout: TIE_BREAK_MS });
    // IMMEDIATE admits one writer, and unlike EXCLUSIVE it does not let two contenders shut each other out.
    database.exec('PRAGMA journal_mode = MEMORY; BEGIN IMMEDIATE');
  } catch (cause) {
    database?.close();
    if (codeOf(cause).startsWith('SQLITE_BUSY')) return null;
    throw new Error(`Cannot lock ${path}: ${messageOf(cause)}`, { cause });
  }
  const holder = database;
  held.add(holder);
  return {
    release() {
      if (held.delete(holder)) holder.close();
    },
  };
}
