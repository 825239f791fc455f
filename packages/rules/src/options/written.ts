import { z } from 'zod';

const MAX_VALUE_LENGTH = 200;
const MAX_QUOTED_LENGTH = 40;

/** What a reader returns in place of a value: the end of a sentence that starts with what was written. */
export class Misread {
  constructor(readonly cause: string) {}
}

/** A value as an error message shows it: short, and with no control characters. */
export function quoted(value: unknown): string {
  if (Array.isArray(value)) return 'a list';
  if (typeof value === 'object' && value !== null) return 'a set of keys';
  if (typeof value !== 'string') return typeof value === 'function' ? 'a function' : String(value);
  const shown = value.length > MAX_QUOTED_LENGTH ? `${value.slice(0, MAX_QUOTED_LENGTH)}…` : value;
  return JSON.stringify(shown.replace(/[\p{Cc}\p{Cf}]/gu, '?'));
}

/** The message for a value that is missing or of the wrong type. */
export function expecting(expected: string): {
  error(issue: { readonly code?: string; readonly input?: unknown }): string | undefined;
} {
  return {
    error({ code, input }) {
      // Whoever parses says this, since only they know how the keys are spelled.
      if (code === 'unrecognized_keys') return undefined;
      if (input === undefined || input === null) return `needs a value: write ${expected}`;
      return `${quoted(input)} is not allowed: write ${expected}`;
    },
  };
}

/** Turns a reader of one scalar into a zod transform that reports what it cannot read. */
export function reading<Input, Output>(
  read: (written: Input) => Output | Misread,
): (written: Input, context: z.RefinementCtx) => Output {
  return (written, context) => {
    const tooLong = typeof written === 'string' && written.length > MAX_VALUE_LENGTH;
    const result = tooLong ? new Misread(`is longer than ${MAX_VALUE_LENGTH} characters`) : read(written);
    if (!(result instanceof Misread)) return result;
    context.addIssue({ code: 'custom', message: `${quoted(written)} ${result.cause}` });
    return z.NEVER;
  };
}

/** Lower case, with the dashes and spaces of word processors made plain. */
export function plain(written: string): string {
  return written
    .replace(/[\u2010-\u2015\u2212]/g, '-')
    .replace(/\s+/g, ' ')
    .trim()
    .toLowerCase();
}
