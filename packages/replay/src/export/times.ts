import { tradingDayAt } from '@riskrail/core';
import { DateTime } from 'luxon';
import { BadInput, quoted } from '../history/bad-input.js';
import { counted } from '../history/wording.js';
import { monthsToExpiry } from './contracts.js';
import type { Row } from './table.js';
import { DAY_MS, type DateOrder, dateOf, readWrittenTime, type WrittenTime } from './written-time.js';

export interface TimeOptions {
  /** Whether dates such as 03/04/2026 are month first or day first. Default: what the file itself shows. */
  readonly dateOrder?: DateOrder;
  /** The IANA zone of times that have lost their offset. */
  readonly timezone?: string;
}

export interface TimedRow {
  readonly row: Row;
  readonly enteredAt: number;
  readonly exitedAt: number;
}

interface WrittenRow {
  readonly row: Row;
  readonly entry: WrittenTime;
  readonly exit: WrittenTime;
  readonly tradeDay: WrittenTime | null;
}

/** A spreadsheet may respell some cells and leave others as TopstepX wrote them, so each kind has its own order. */
type Reading = Readonly<Record<WrittenTime['form'], DateOrder>>;

const MONTH_FIRST: Reading = { certain: 'mdy', exported: 'mdy', open: 'mdy' };
const RESPELLED_DAY_FIRST: Reading = { ...MONTH_FIRST, open: 'dmy' };
const DAY_FIRST: Reading = { ...RESPELLED_DAY_FIRST, exported: 'dmy' };

/** A trading day is the exit's own date or the next, a long weekend aside. A swapped date is a month away. */
const MAX_TRADE_DAY_GAP_MS = 5 * DAY_MS;
/** Day traders hold the front month, which is at most this far from its expiry. */
const MAX_MONTHS_TO_EXPIRY = 5;
const HALF_HOUR_MS = 1_800_000;

const dateIn = (time: WrittenTime, reading: Reading): number | null => dateOf(time, reading[time.form]);

function writtenTime(row: Row, column: 'EnteredAt' | 'ExitedAt'): WrittenTime {
  const time = readWrittenTime(row[column]);
  if (time && time.timeMs !== null) return time;
  const fault = time
    ? 'has no time of day. Use the file that TopstepX exported'
    : 'is not a date and time such as 11/02/2026 09:34:02 -05:00';
  throw new BadInput('unreadable', `line ${row.line}: ${column} ${quoted(row[column])} ${fault}.`);
}

function exists({ entry, exit }: WrittenRow, reading: Reading): boolean {
  return dateIn(entry, reading) !== null && dateIn(exit, reading) !== null;
}

function fitsTradeDay({ exit, tradeDay }: WrittenRow, reading: Reading): boolean {
  if (!tradeDay) return true;
  return Math.abs((dateIn(tradeDay, reading) ?? 0) - (dateIn(exit, reading) ?? 0)) <= MAX_TRADE_DAY_GAP_MS;
}

function fitsContract({ row, exit }: WrittenRow, reading: Reading): boolean {
  const months = monthsToExpiry(row.ContractName, dateIn(exit, reading) ?? 0);
  return months !== null && months >= 0 && months <= MAX_MONTHS_TO_EXPIRY;
}

function chooseReading(rows: readonly WrittenRow[]): Reading {
  const allPass = (test: typeof exists, reading: Reading): boolean => rows.every((row) => test(row, reading));
  const respelled = rows.some(({ entry, exit }) => entry.form === 'open' || exit.form === 'open');
  const possible = [MONTH_FIRST, RESPELLED_DAY_FIRST, DAY_FIRST].filter((each) => allPass(exists, each));
  const fitting = possible.filter((each) => allPass(fitsTradeDay, each));
  const [best, ...others] = fitting.length > 0 ? fitting : possible;
  // With no possible reading, the likelier one names the row that is at fault.
  if (!best) {
    const faults = (reading: Reading): number => rows.filter((row) => !exists(row, reading)).length;
    return faults(DAY_FIRST) < faults(MONTH_FIRST) ? DAY_FIRST : MONTH_FIRST;
  }

  for (const rival of others) {
    // TopstepX's own spelling stands unless the contracts' months speak against it.
    const credible = respelled
      ? rival.exported === best.exported
      : allPass(fitsContract, rival) && !allPass(fitsContract, best);
    const differs = (time: WrittenTime): boolean => dateIn(time, best) !== dateIn(time, rival);
    const doubtful = credible && rows.find(({ entry, exit }) => differs(entry) || differs(exit));
    if (!doubtful) continue;
    const column = differs(doubtful.exit) ? 'ExitedAt' : 'EnteredAt';
    throw new BadInput(
      'ambiguous',
      `line ${doubtful.row.line}: the date in ${column} ${quoted(doubtful.row[column])} is ambiguous: it could be ` +
        'month first or day first. Say which with --date-order mdy or --date-order dmy.',
    );
  }
  return best;
}

/** Turns a wall-clock time into an instant. Zone arithmetic is slow, and offsets change only on the half hour. */
function zoneConverter(zone: string): (wallMs: number) => number {
  const offsets = new Map<number, number>();
  return (wallMs) => {
    const slot = Math.floor(wallMs / HALF_HOUR_MS) * HALF_HOUR_MS;
    const offsetMs =
      offsets.get(slot) ??
      slot - DateTime.fromMillis(slot, { zone: 'utc' }).setZone(zone, { keepLocalTime: true }).toMillis();
    offsets.set(slot, offsetMs);
    return wallMs - offsetMs;
  };
}

/** A wrong `--timezone` shows as exits that fall on another day than the file's own TradeDay. */
function zoneNotes(rows: readonly (WrittenRow & TimedRow)[], reading: Reading): string[] {
  const astray = rows
    .filter(({ exit }) => exit.offsetMs === null)
    .toSorted((a, b) => a.exitedAt - b.exitedAt)
    .filter(
      ({ tradeDay, exitedAt }) =>
        tradeDay && dateIn(tradeDay, reading) !== Date.parse(tradingDayAt(exitedAt).date),
    );
  const [first] = astray;
  if (!first) return [];
  const which = `${counted(astray.length, 'row')}, such as line ${first.row.line}`;
  return [`in this time zone the exit is not on the file's TradeDay in ${which}. Check --timezone.`];
}

/** Settles the order of day and month for the whole file, and gives each row its instants. */
export function readTimes(
  rows: readonly Row[],
  options: TimeOptions,
): { readonly rows: readonly TimedRow[]; readonly notes: readonly string[] } {
  const written = rows.map((row) => ({
    row,
    entry: writtenTime(row, 'EnteredAt'),
    exit: writtenTime(row, 'ExitedAt'),
    tradeDay: readWrittenTime(row.TradeDay),
  }));
  const given = options.dateOrder && { mdy: MONTH_FIRST, dmy: DAY_FIRST }[options.dateOrder];
  const reading = given ?? chooseReading(written);
  const inZone = options.timezone === undefined ? null : zoneConverter(options.timezone);

  function instantOf(row: Row, column: 'EnteredAt' | 'ExitedAt', time: WrittenTime): number {
    const place = (): string => `line ${row.line}: ${column} ${quoted(row[column])}`;
    const date = dateIn(time, reading);
    if (date === null) {
      const order = reading[time.form] === 'mdy' ? 'month' : 'day';
      const hint = time.form === 'certain' ? '' : ` when read ${order} first (see --date-order)`;
      throw new BadInput('unreadable', `${place()} is no date${hint}.`);
    }
    const wallMs = date + (time.timeMs ?? 0);
    if (time.offsetMs !== null) return wallMs - time.offsetMs;
    if (inZone) return inZone(wallMs);
    throw new BadInput(
      'ambiguous',
      `${place()} has no time zone, so its trading day is ambiguous. Name the zone that the times are in, ` +
        'such as --timezone America/New_York.',
    );
  }

  const timed = written.map((each) => ({
    ...each,
    enteredAt: instantOf(each.row, 'EnteredAt', each.entry),
    exitedAt: instantOf(each.row, 'ExitedAt', each.exit),
  }));
  const notes = zoneNotes(timed, reading);
  if (written.some(({ entry, exit }) => !entry.hasSeconds || !exit.hasSeconds)) {
    notes.push('its times have no seconds, so trades within one minute may be merged or out of order.');
  }
  return { rows: timed, notes };
}
