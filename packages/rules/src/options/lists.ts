import { findProduct, normalizeSymbol, products } from '@riskrail/core';
import { closest } from 'fastest-levenshtein';
import { z } from 'zod';
import { expecting, Misread, plain, quoted, reading } from './written.js';

const MAX_ITEMS = 500;
const TOO_MANY = `has too many entries: the most is ${MAX_ITEMS}`;

/** A list whose length is checked before its entries are. */
export function listOf<Item extends z.ZodType>(item: Item, expected: string): z.ZodArray<Item> {
  return z.array(item, expecting(expected)).max(MAX_ITEMS, TOO_MANY);
}

/** Words, given as a list or as one text with commas between them. */
function wordsOf<Word>(
  expected: string,
  read: (written: string) => readonly Word[] | Misread,
): z.ZodType<Word[], string | readonly string[]> {
  return z.union([z.string(), z.array(z.string())], expecting(expected)).transform((written, context) => {
    const words = typeof written === 'string' ? written.split(',', MAX_ITEMS + 1) : written;
    if (words.length > MAX_ITEMS) {
      context.addIssue({ code: 'custom', message: TOO_MANY });
      return z.NEVER;
    }
    return [...new Set(words.flatMap((word) => reading(read)(word, context)))];
  });
}

/** Any of these words, in any letter case. */
export function someOf<Word extends string>(
  allowed: readonly Word[],
): z.ZodType<Word[], string | readonly string[]> {
  const expected = `any of ${allowed.join(', ')}`;
  return wordsOf(expected, (written) => {
    const word = allowed.find((each) => each === plain(written));
    return word ? [word] : new Misread(`is not allowed: write ${expected}`);
  });
}

const SYMBOL = 'a symbol such as ES, nq or /MNQ';

function readSymbol(written: string): string | Misread {
  const name = normalizeSymbol(written);
  return /^[A-Z0-9]{1,12}$/.test(name) ? name : new Misread(`is not allowed: write ${SYMBOL}`);
}

export const symbol: z.ZodType<string, string> = z.string(expecting(SYMBOL)).transform(reading(readSymbol));

export const symbolPatterns = wordsOf('a list of symbols such as [ES, nq, "M*"]', (written) => {
  const name = normalizeSymbol(written).replace(/\*+/g, '*');
  return /^[A-Z0-9*]{1,12}$/.test(name)
    ? [name]
    : new Misread(`is not allowed: write ${SYMBOL}, or a pattern such as M*`);
});

/** A map from symbols, however they are spelled, to values. Its keys come out as tickers. */
export function bySymbol<Output, Input>(
  value: z.ZodType<Output, Input>,
): z.ZodType<Record<string, Output>, Readonly<Record<string, Input>>> {
  const map = z.record(z.string(), value, expecting('symbols with a value for each'));
  return map.transform((written, context) => {
    const entries = Object.entries<Output>(written);
    if (entries.length > MAX_ITEMS) {
      context.addIssue({ code: 'custom', message: TOO_MANY });
      return z.NEVER;
    }
    const byTicker: Record<string, Output> = {};
    for (const [key, each] of entries) {
      const ticker = readSymbol(key);
      if (ticker instanceof Misread || ticker in byTicker) {
        const cause = ticker instanceof Misread ? ticker.cause : `is ${ticker}, which is listed already`;
        context.addIssue({ code: 'custom', path: [key], message: `${quoted(key)} ${cause}` });
      } else {
        byTicker[ticker] = each;
      }
    }
    return byTicker;
  });
}

/** One warning, with a suggestion, for each ticker that is not a known product. */
export function unknownSymbolWarnings(tickers: readonly string[]): string[] {
  const known = products.map((product) => product.symbol);
  return tickers
    .filter((ticker) => !findProduct(ticker))
    .map((ticker) => {
      const withoutExpiry = findProduct(ticker.replace(/[FGHJKMNQUVXZ]\d{1,4}$/, ''))?.symbol;
      return `${ticker} is not a known symbol; did you mean ${withoutExpiry ?? closest(ticker, known)}?`;
    });
}

export const WEEKDAYS = ['mon', 'tue', 'wed', 'thu', 'fri', 'sat', 'sun'] as const;
export type Weekday = (typeof WEEKDAYS)[number];

const DAY_NAMES = ['monday', 'tuesday', 'wednesday', 'thursday', 'friday', 'saturday', 'sunday'];
const DAYS = 'days such as Mon-Fri or [Mon, Wed, Fri]';

function readDays(written: string): Weekday[] | Misread {
  const ends = plain(written)
    .replace(/^weekdays$/, 'mon-fri')
    .split(/ ?- ?| to /)
    .map((name) => (name.length < 2 ? -1 : DAY_NAMES.findIndex((day) => day.startsWith(name))));
  const [first = -1, last = first] = ends;
  if (ends.length > 2 || ends.includes(-1)) return new Misread(`is not allowed: write ${DAYS}`);
  const length = ((last - first + 7) % 7) + 1;
  return [...WEEKDAYS, ...WEEKDAYS].slice(first, first + length);
}

export const days: z.ZodType<Weekday[], string | readonly string[]> = wordsOf(DAYS, readDays)
  .refine((listed) => listed.length > 0, `needs a day: write ${DAYS}`)
  .transform((listed) => WEEKDAYS.filter((day) => listed.includes(day)));
