/**
 * On Windows a virus scanner, OneDrive or a backup holds a file for a moment, and whoever else asks for it is refused.
 * So every file operation is tried again, and only the system's word that there is no such file counts as "absent".
 */

const BUSY_CODES = /^(EBUSY|EPERM|EACCES|EAGAIN|EMFILE|ENFILE|UNKNOWN|SQLITE_CANTOPEN.*)$/;
/** About five seconds in all. */
const PAUSES_MS = [10, 20, 50, 100, 200, 400, 500, 500, 500, 750, 1000, 1000];

/** The system's code for an error, also when it has been wrapped in another. */
function systemCodeOf(thrown: unknown): string {
  if (!(thrown instanceof Error)) return '';
  return 'code' in thrown && typeof thrown.code === 'string' ? thrown.code : systemCodeOf(thrown.cause);
}

/** Runs a file operation, and again while the file is busy. It waits in real time, as the file's holder does. */
export async function whileBusy<Value>(operation: () => Value | Promise<Value>): Promise<Value> {
  for (const pauseMs of PAUSES_MS) {
    try {
      return await operation();
    } catch (thrown) {
      if (!BUSY_CODES.test(systemCodeOf(thrown))) throw thrown;
    }
    await new Promise((resolve) => setTimeout(resolve, pauseMs));
  }
  return operation();
}

/** For `catch`: null when there is no such file. Any other error is thrown on. */
export function nullIfAbsent(thrown: unknown): null {
  if (['ENOENT', 'ENOTDIR'].includes(systemCodeOf(thrown))) return null;
  throw thrown;
}
