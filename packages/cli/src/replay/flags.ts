import { type Schedule, tradingDayAt } from '@riskrail/core';
import { option } from '@riskrail/rules';
import type { z } from 'zod';
import { failUsage } from '../terminal/failure.js';

/** A flag's value, read as the config file would read it. */
export function readFlag<Value>(flag: string, schema: z.ZodType<Value>, written: string): Value {
  const read = schema.safeParse(written);
  return read.success ? read.data : failUsage(`${flag}: ${read.error.issues[0]?.message}`);
}

/** A trading day as YYYY-MM-DD. */
export function readDay(flag: string, written: string, schedule: Schedule): string {
  const today = tradingDayAt(Date.now(), schedule);
  const word = written.trim().toLowerCase();
  if (word === 'today') return today.date;
  return word === 'yesterday'
    ? tradingDayAt(today.start - 1, schedule).date
    : readFlag(flag, option.date, written);
}
