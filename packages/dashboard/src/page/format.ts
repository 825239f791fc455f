import { formatMoney, type Usage } from '@riskrail/core';
import type { NamedAccount } from '../api/daemon-status.js';

export type Tone = 'good' | 'warn' | 'bad' | 'quiet';

export const UNKNOWN = '–';

const priceFormat = new Intl.NumberFormat('en-US', { minimumFractionDigits: 2, maximumFractionDigits: 7 });

export function signedMoney(dollars: number | null): string {
  if (dollars === null) return UNKNOWN;
  return `${dollars > 0 ? '+' : ''}${formatMoney(dollars)}`;
}

/** Without cents when there are none. */
export function shortMoney(dollars: number): string {
  return formatMoney(dollars).replace(/\.00$/, '');
}

export function toneOfMoney(dollars: number | null): Tone | undefined {
  if (!dollars) return undefined;
  return dollars > 0 ? 'good' : 'bad';
}

export function price(value: number | null): string {
  if (value === null) return UNKNOWN;
  // An average of several fills can run to a dozen decimals, which only a price near 1 needs.
  return priceFormat.format(Math.abs(value) >= 1000 ? Number(value.toFixed(2)) : value);
}

/** Such as `04:59`, `6:12:08` or `2d 6:12:08`. */
export function countdown(ms: number): string {
  const seconds = Math.max(0, Math.ceil(ms / 1000));
  const pad = (part: number): string => String(Math.floor(part)).padStart(2, '0');
  const tail = `${pad((seconds / 60) % 60)}:${pad(seconds % 60)}`;
  const hours = Math.floor(seconds / 3600);
  if (hours === 0) return tail;
  return hours < 24 ? `${hours}:${tail}` : `${Math.floor(hours / 24)}d ${hours % 24}:${tail}`;
}

/** Such as `30 s`, `15 min` or `5 h 25 min`. */
function duration(seconds: number): string {
  if (seconds < 120) return `${Math.round(seconds)} s`;
  const minutes = Math.floor(seconds / 60);
  return minutes < 60 ? `${minutes} min` : `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
}

export function amount(value: number, unit: Usage['unit']): string {
  if (unit === 'dollars') return shortMoney(value);
  return unit === 'seconds' ? duration(value) : String(Number(value.toFixed(2)));
}

export function nameOf({ name, nickname }: Pick<NamedAccount, 'name' | 'nickname'>): string {
  return nickname ?? name;
}
