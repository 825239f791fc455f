import { BadInput } from '../history/bad-input.js';

const ZIP = [0x50, 0x4b, 0x03, 0x04];
const OLD_EXCEL = [0xd0, 0xcf, 0x11, 0xe0];
const SNIFFED_BYTES = 200;

function startsWith(bytes: Uint8Array, signature: readonly number[]): boolean {
  return signature.every((byte, index) => bytes[index] === byte);
}

/** Without a byte-order mark, UTF-16 shows by the zero byte beside each Latin letter. */
function wideEncodingOf(bytes: Uint8Array): 'utf-16le' | 'utf-16be' | null {
  if (startsWith(bytes, [0xff, 0xfe])) return 'utf-16le';
  if (startsWith(bytes, [0xfe, 0xff])) return 'utf-16be';
  const head = bytes.subarray(0, SNIFFED_BYTES);
  const zerosAt = (parity: number): number =>
    head.filter((byte, index) => byte === 0 && index % 2 === parity).length;
  if (zerosAt(1) > head.length / 4) return 'utf-16le';
  return zerosAt(0) > head.length / 4 ? 'utf-16be' : null;
}

function decode(bytes: Uint8Array): string {
  const wide = wideEncodingOf(bytes);
  if (wide) return new TextDecoder(wide).decode(bytes);
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes);
  } catch {
    // A legacy code page. Every value that we read is ASCII but for a no-break space, so any of them will do.
    return new TextDecoder('latin1').decode(bytes);
  }
}

export const isZip = (content: Uint8Array | string): content is Uint8Array =>
  typeof content !== 'string' && startsWith(content, ZIP);

/** The text of a file in whatever encoding a spreadsheet saved it. */
export function textOf(content: Uint8Array | string): string {
  if (typeof content === 'string') return content;
  if (startsWith(content, ZIP)) {
    throw new BadInput(
      'unreadable',
      'this is a workbook or an archive. Pass it through convertWorkbooks first.',
    );
  }
  if (startsWith(content, OLD_EXCEL)) {
    throw new BadInput(
      'unreadable',
      'this is an old .xls workbook, or one with a password. Save it as .xlsx with no password or as CSV, or use the file that TopstepX exported.',
    );
  }
  return decode(content);
}

/** With `\n` for every line ending. */
export function tidied(text: string): string {
  // Files that were joined end to end have a byte-order mark in the middle, and DOS tools leave a Ctrl-Z at the end.
  return text
    .replaceAll('\ufeff', '')
    .replaceAll('\u001a', '')
    .replace(/\r+\n?/g, '\n');
}
