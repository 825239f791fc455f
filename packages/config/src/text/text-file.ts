import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { buffer } from 'node:stream/consumers';
import { messageOf, whileBusy } from '@riskrail/core';
import { ok, type Result } from 'neverthrow';
import type { ConfigError } from '../api/config.js';
import { invalid } from './issues.js';
import { mayExist } from './may-exist.js';

export const MAX_FILE_BYTES = 256 * 1_024;

// Node 20 decodes "windows-1252" as Latin-1, which has control characters in these places.
const WINDOWS_1252_FROM_0X80 = '€\u0081‚ƒ„…†‡ˆ‰Š‹Œ\u008dŽ\u008f\u0090‘’“”•–—˜™š›œ\u009džŸ';

function fromWindows1252(bytes: Buffer): string {
  return bytes
    .toString('latin1')
    .replace(/[\u0080-\u009f]/g, (character) =>
      WINDOWS_1252_FROM_0X80.charAt(character.charCodeAt(0) - 0x80),
    );
}

/** Line by line, since a pasted comment may be in another encoding than the rest. */
function fromEightBit(bytes: Buffer): string {
  const utf8 = new TextDecoder('utf-8', { fatal: true });
  const decodeLine = (line: string): string => {
    const lineBytes = Buffer.from(line, 'latin1');
    try {
      return utf8.decode(lineBytes);
    } catch {
      return fromWindows1252(lineBytes);
    }
  };
  const withoutMark = bytes.toString('latin1').replace(/^\u00ef\u00bb\u00bf/, '');
  return withoutMark.split('\n').map(decodeLine).join('\n');
}

function decode(bytes: Buffer): string {
  const [first, second] = bytes;
  // Without a byte-order mark, UTF-16 shows in the zero half of its first character.
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return bytes.toString('utf16le');
  if ((first === 0xfe && second === 0xff) || first === 0) {
    const wholeUnits = Buffer.from(bytes.subarray(0, bytes.length - (bytes.length % 2)));
    return wholeUnits.swap16().toString('utf16le');
  }
  return fromEightBit(bytes);
}

/** Evens out what editors and web pages leave in text, and that nobody can see. Line numbers stay as they are. */
export function plainText(text: string): string {
  return text
    .replace(/\r*\n|\r/g, '\n')
    .replace(/\p{Zs}/gu, ' ')
    .replace(/[\ufeff\u200b\u200e\u200f\u2060\u00ad]/g, '')
    .replaceAll('\u001a', '');
}

export function tooLarge(file: string): Result<never, ConfigError> {
  const cause = `The file is larger than the limit of ${MAX_FILE_BYTES / 1_024} KiB.`;
  return invalid([{ file, line: null, cause, suggestion: 'Check that it is the right file.' }]);
}

/** The file's text in whatever encoding it was saved, or null when there is no such file. */
export async function readTextFile(file: string): Promise<Result<string | null, ConfigError>> {
  const refuse = (cause: string, suggestion: string | null): Result<never, ConfigError> =>
    invalid([{ file, line: null, cause, suggestion }]);
  let bytes: Buffer;
  try {
    if ((await whileBusy(() => stat(file))).isDirectory())
      return refuse('This is a folder, not a file.', null);
    bytes = await whileBusy(() => buffer(createReadStream(file, { end: MAX_FILE_BYTES })));
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') return ok(null);
    return refuse(`The file cannot be read: ${messageOf(error)}.`, null);
  }
  if (bytes.length > MAX_FILE_BYTES) return tooLarge(file);
  const text = decode(bytes);
  if (text.includes('\0') || text.startsWith('{\\rtf')) {
    return refuse('This is not a plain text file.', 'Save it as plain text, in UTF-8.');
  }
  return ok(text);
}

/** The path itself if it exists, or else the first that does of its other spellings. Windows hides a name's `.txt`. */
export async function findSaved(path: string, otherPaths: readonly string[] = []): Promise<string> {
  return [path, `${path}.txt`, ...otherPaths].find(mayExist) ?? path;
}
