import { z } from 'zod';
import { describeIssues } from '../api/options.js';

// In these tables a word's index is its number on the wire.
export const SIDES = ['buy', 'sell'] as const;
export const ORDER_TYPES = [
  'unknown',
  'limit',
  'market',
  'stop_limit',
  'stop',
  'trailing_stop',
  'join_bid',
  'join_ask',
] as const;
export const ORDER_STATUSES = [
  'unknown',
  'open',
  'filled',
  'cancelled',
  'expired',
  'rejected',
  'pending',
  'pending_cancel',
  'suspended',
] as const;
export const BAR_UNITS = [null, 'second', 'minute', 'hour', 'day', 'week', 'month', 'tick'] as const;

const ISO_TIME = /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d(?:\.\d{1,9})?(Z|[+-]\d\d:\d\d)?$/;

const UTC_TIME = /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\.\d{3,9}\+00:00$/;
const SECOND_LENGTH = '2027-01-12T15:00:00'.length;

/** Dozens of quotes share each second, and `Date.parse` took a twentieth of a quote's time. */
let latestSecond = { text: '1970-01-01T00:00:00', at: 0 };

function parseUtcTime(written: string): number {
  const text = written.slice(0, SECOND_LENGTH);
  if (text !== latestSecond.text) latestSecond = { text, at: Date.parse(`${text}Z`) };
  return latestSecond.at + Number(written.slice(SECOND_LENGTH + 1, SECOND_LENGTH + 4));
}

function parseIsoTime(written: string): number {
  const match = ISO_TIME.exec(written);
  // Without an offset, Date would read it in the machine's own zone.
  return match ? Date.parse(match[1] ? written : `${written}Z`) : Number.NaN;
}

/** Epoch milliseconds, or null for anything else, such as the year-0001 stamp that stands for "none". */
export function parseTime(written: unknown): number | null {
  if (typeof written !== 'string') return null;
  const at = UTC_TIME.test(written) ? parseUtcTime(written) : parseIsoTime(written);
  return at > 0 ? at : null;
}

export const time = z.string().transform(parseTime).pipe(z.number('is not a time'));
export const id = z.int().nonnegative();
export const contractId = z.string().min(1).max(100);
export const text = z.string().max(1_000);
export const size = z.int().nonnegative().max(1_000_000);
/** A price or a sum of dollars. The bound keeps arithmetic on it finite. */
export const amount = z.number().min(-1e12).max(1e12);
export const token = z.string().regex(/^[!-~]{1,16384}$/, 'is not a token');

export interface ParsedRows<Row> {
  readonly rows: Row[];
  /** What was wrong with the first row that had to be skipped. */
  readonly problem: string | null;
}

/** Reads each row by itself, so that a bad one costs no other. */
export function parseRows<Row>(schema: z.ZodType<Row>, inputs: readonly unknown[]): ParsedRows<Row> {
  const rows: Row[] = [];
  let problem: string | null = null;
  for (const input of inputs) {
    const parsed = schema.safeParse(input);
    if (parsed.success) rows.push(parsed.data);
    else problem ??= describeIssues(parsed.error);
  }
  return { rows, problem };
}

/** Market data comes as one row or as a list, and lists have null entries. */
export function listOf(payload: unknown): unknown[] {
  return Array.isArray(payload) ? payload.filter((row) => row !== null) : [payload];
}
