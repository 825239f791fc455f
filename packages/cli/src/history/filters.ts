import { type RiskEventType, type Schedule, tradingDayAt } from '@riskrail/core';
import { builtInRules, option } from '@riskrail/rules';
import { DateTime } from 'luxon';
import { failUsage } from '../terminal/failure.js';

/** What the audit trail holds. */
const AUDITED_TYPES: readonly RiskEventType[] = [
  'rule.violated',
  'rule.warning',
  'enforcement.started',
  'enforcement.completed',
  'enforcement.failed',
  'enforcement.recovered',
  'lock.started',
  'lock.ended',
  'account.updated',
  'system.error',
];

/** A list such as `rule.violated,lock`, in which a first word stands for every type that starts with it. */
export function parseTypes(text: string): RiskEventType[] {
  return text.split(',').flatMap((written) => {
    const wanted = written.trim().toLowerCase();
    const types = AUDITED_TYPES.filter((type) => type === wanted || type.startsWith(`${wanted}.`));
    if (types.length > 0) return types;
    return failUsage(`--type: the audit trail has no "${written}". It has ${AUDITED_TYPES.join(', ')}.`);
  });
}

/** A date means the whole trading day of that name, and a time with no offset is in the trading day's zone. */
export function parseBound(
  flag: '--since' | '--until',
  written: string,
  schedule: Schedule,
  now: number,
): number {
  const text = written.trim();
  const edge = flag === '--since' ? 'start' : 'end';
  const today = tradingDayAt(now, schedule);
  if (text.toLowerCase() === 'today') return today[edge];
  if (text.toLowerCase() === 'yesterday') return tradingDayAt(today.start - 1, schedule)[edge];

  const span = option.duration.safeParse(text);
  if (span.success) return now - span.data;

  const date = option.date.safeParse(text);
  if (date.success) {
    // The day of a date is the one that holds its first moment, whatever the reset time.
    const midnight = DateTime.fromISO(date.data, { zone: schedule.timezone });
    return tradingDayAt(midnight.toMillis(), schedule)[edge];
  }

  const time = DateTime.fromISO(text.replace(' ', 'T'), { zone: schedule.timezone });
  if (time.isValid && /^\d{4}-\d\d-\d\d[T ]/.test(text)) return time.toMillis();
  return failUsage(`${flag}: cannot read "${written}". Write 2027-01-04, today, 2027-01-04T09:30 or 2h.`);
}

/** A mistyped `--rule` must not read as a clean record. It is no error, since a bot's own rules can be in the trail. */
export function nothingMatches(rule: string | undefined): string {
  const known = [...Object.keys(builtInRules), 'manual'];
  const nothing = 'Nothing in the audit trail matches.';
  if (rule === undefined || known.includes(rule)) return nothing;
  return `${nothing} No built-in rule has that name; they are ${known.join(', ')}.`;
}
