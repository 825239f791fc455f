import { toDollars, toMicros } from '@riskrail/core';
import { z } from 'zod';
import { expecting, Misread, plain, reading } from './written.js';

/** A number, or text that spells one. */
export type NumberOption = z.ZodType<number, number | string>;

const MAX_DOLLARS = 1_000_000_000;
const MAX_COUNT = 1_000_000;
const MAX_WEIGHT = 1_000;
const AMOUNT = 'an amount such as 500 or $1,000.00';

function readDigits(text: string, expected: string): number | Misread {
  if (/^[1-9]\d{0,2}(\.\d{3})+$/.test(text)) {
    const grouped = text.replaceAll('.', '');
    return new Misread(
      `is ambiguous, as a dot can mark decimals or thousands: for thousands write ${grouped}`,
    );
  }
  if (/^(\d+(\.\d*)?|\.\d+)$/.test(text)) return Number(text);
  if (/^[1-9]\d{0,2}([,_ ]\d{3})+(\.\d+)?$/.test(text)) return Number(text.replace(/[,_ ]/g, ''));
  if (/^\d[\d. ,]*,\d+$/.test(text)) {
    return new Misread('is ambiguous, as a comma can mark decimals or thousands: write decimals with a dot');
  }
  return new Misread(`is not allowed: write ${expected}`);
}

function readNumber(written: number | string, expected: string): number | Misread {
  if (typeof written === 'number') return written;
  const text = plain(written);
  const value = readDigits(text.replace(/^[-+] ?/, ''), expected);
  return value instanceof Misread || !text.startsWith('-') ? value : -value;
}

function readDollarText(written: string): number | Misread {
  const text = plain(written)
    .replace(/^\(-?(.*)\)$/, '-$1')
    .replace(/^([-+]?) ?(?:us\$|\$|usd) ?/, '$1')
    .replace(/ ?(?:\$|usd|dollars)$/, '');
  const value = readNumber(text.replace(/ ?k$/, ''), AMOUNT);
  return value instanceof Misread || !text.endsWith('k') ? value : value * 1_000;
}

function dollars(judge: (value: number) => number | Misread): NumberOption {
  return z.union([z.number(), z.string()], expecting(AMOUNT)).transform(
    reading((written) => {
      const value = typeof written === 'number' ? written : readDollarText(written);
      if (value instanceof Misread) return value;
      if (Math.abs(value) > MAX_DOLLARS) return new Misread('is too large: the most is $1,000,000,000');
      return judge(toDollars(toMicros(value)));
    }),
  );
}

function numberWhere(expected: string, isAllowed: (value: number) => boolean): NumberOption {
  return z.union([z.number(), z.string()], expecting(expected)).transform(
    reading((written) => {
      const value = readNumber(written, expected);
      if (value instanceof Misread) return value;
      return isAllowed(value) ? value + 0 : new Misread(`is not allowed: write ${expected}`);
    }),
  );
}

export const signedMoney = dollars((value) => value);

export const money = dollars((value) =>
  value > 0 ? value : new Misread('is not allowed: write an amount above 0'),
);

export const moneyOrZero = dollars((value) =>
  value >= 0 ? value : new Misread('is not allowed: write an amount of 0 or more'),
);

const AMOUNT_OR_OFF = 'an amount such as 0 or $1,000.00, or off';

export const moneyOrOff: z.ZodType<number | 'off', number | string | false> = z
  .union([z.number(), z.string(), z.literal(false)], expecting(AMOUNT_OR_OFF))
  .transform((written, context) => {
    if (['off', 'false', 'no', 'none'].includes(plain(String(written)))) return 'off';
    const amount = signedMoney.safeParse(written);
    for (const { message } of amount.error?.issues ?? []) {
      context.addIssue({ code: 'custom', message: message.replace(AMOUNT, AMOUNT_OR_OFF) });
    }
    return amount.data ?? z.NEVER;
  });

export const loss = dollars((value) =>
  value === 0 ? new Misread('is not allowed: write a loss such as 500 or -500') : Math.abs(value),
);

export function wholeNumber(min = 0, max = MAX_COUNT): NumberOption {
  return numberWhere(
    `a whole number from ${min} to ${max}`,
    (value) => Number.isInteger(value) && value >= min && value <= max,
  );
}

export const count = wholeNumber(1);

export const weight = numberWhere(
  `a number from 0.001 to ${MAX_WEIGHT}`,
  (value) => value >= 0.001 && value <= MAX_WEIGHT,
);

const SHARE = 'a share above 0 and up to 1, such as 0.8 or 80%';

export const share: NumberOption = z.union([z.number(), z.string()], expecting(SHARE)).transform(
  reading((written) => {
    const percent = typeof written === 'string' ? /^(.*?) ?%$/.exec(plain(written))?.[1] : undefined;
    const figure = readNumber(percent ?? written, SHARE);
    if (figure instanceof Misread) return figure;
    const value = percent === undefined ? figure : figure / 100;
    if (value > 0 && value <= 1) return value;
    if (percent === undefined && value > 1 && value <= 100) {
      return new Misread(`is more than the whole: for a percentage write ${value}%`);
    }
    return new Misread(`is not allowed: write ${SHARE}`);
  }),
);
