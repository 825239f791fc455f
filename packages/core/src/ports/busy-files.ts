/**
 * On Windows a virus scanner, OneDrive or a backup holds a file for a moment, and whoever else asks for it is refused.
 * So every file operation is tried again, and only the system's word that there is no such file counts as "absent".
 */

const BUSY_CODES = /^(EBUSY|EPERM|EACCES|EAGAIN|EMFILE|ENFILE|UNKNOWN|SQLITE_(CANTOPEN|READONLY|IOERR).*)$/;
const PATIENCE_MS = 4000;
const FIRST_PAUSE_MS = 10;
const LONGEST_PAUSE_MS = 250;

/** The system's code for an error, also when it has been wrapped in another. */
function systemCodeOf(thrown: unknown): string {
  if (!(thrown instanceof Error)) return '';
  if ('code' in thrown && typeof thrown.code === 'string' && thrown.code !== '') return thrown.code;
  // libsql gives no code for a file that it could not open.
  return /unable to open/i.test(thrown.message) ? 'SQLITE_CANTOPEN' : systemCodeOf(thrown.cause);
}

/** Runs a file operation, and again while the file is busy. It waits in real time, as the file's holder does. */
export async function whileBusy<Value>(
  operation: () => Value | Promise<Value>,
  patienceMs = PATIENCE_MS,
): Promise<Value> {
  const startedAt = performance.now();
  for (let pauseMs = FIRST_PAUSE_MS; ; pauseMs = Math.min(pauseMs * 2, LONGEST_PAUSE_MS)) {
    try {
      return await operation();
    } catch (thrown) {
      if (!BUSY_CODES.test(systemCodeOf(thrown)) || performance.now() - startedAt >= patienceMs) throw thrown;
    }
    await new Promise((resolve) => setTimeout(resolve, pauseMs));
  }
}

/** Whether an error says that there is no such file. */
export function isAbsence(thrown: unknown): boolean {
  return ['ENOENT', 'ENOTDIR'].includes(systemCodeOf(thrown));
}

/** For `catch`: null when there is no such file. Any other error is thrown on. */
export function nullIfAbsent(thrown: unknown): null {
  if (isAbsence(thrown)) return null;
  throw thrown;
}
