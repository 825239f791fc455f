import { z } from 'zod';
import { expecting, Misread, plain, reading } from './written.js';

const BOOLEAN = 'true or false (yes, no, on and off work too)';
const MAX_TEXT_LENGTH = 500;

export const boolean: z.ZodType<boolean, boolean | string> = z
  .union([z.boolean(), z.string()], expecting(BOOLEAN))
  .transform(
    reading((written) => {
      const word = plain(String(written));
      if (['true', 'yes', 'y', 'on'].includes(word)) return true;
      return ['false', 'no', 'n', 'off'].includes(word)
        ? false
        : new Misread(`is not allowed: write ${BOOLEAN}`);
    }),
  );

export function oneOf<const Words extends readonly string[]>(
  words: Words,
): z.ZodEnum<z.core.util.ToEnum<Words[number]>> {
  return z.enum(words, expecting(words.join(' or ')));
}

export const mode = oneOf(['enforce', 'observe']);

export const text: z.ZodType<string, string> = z
  .string(expecting('some text'))
  .max(MAX_TEXT_LENGTH, `is longer than ${MAX_TEXT_LENGTH} characters`)
  .transform((written) => written.replace(/[\s\p{Cc}]+/gu, ' ').trim());
