import { formatMoney } from '@riskrail/core';

/** Such as `1 trade` or `1,200 trades`. */
export function counted(count: number, noun: string, plural = `${noun}s`): string {
  return `${count.toLocaleString('en-US')} ${count === 1 ? noun : plural}`;
}

/** Such as `+$160.03`, `-$611.46` or `$0.00`. */
export function signedMoney(dollars: number): string {
  return dollars >= 0.005 ? `+${formatMoney(dollars)}` : formatMoney(dollars);
}

const MONTHS = ['Jan', 'Feb', 'Mar', 'Apr', 'May', 'Jun', 'Jul', 'Aug', 'Sep', 'Oct', 'Nov', 'Dec'];

/** `2026-11-02` gives `Nov 2`. */
export function shortDate(date: string): string {
  return `${MONTHS[Number(date.slice(5, 7)) - 1]} ${Number(date.slice(8))}`;
}

export const longDate = (date: string): string => `${shortDate(date)}, ${date.slice(0, 4)}`;

/** Returns a function that gives a time as `HH:mm:ss` in the zone. */
export function clockIn(timezone: string): (at: number) => string {
  return new Intl.DateTimeFormat('en-GB', { timeZone: timezone, timeStyle: 'medium', hourCycle: 'h23' })
    .format;
}
