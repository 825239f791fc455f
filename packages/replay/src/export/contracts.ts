import { findProduct } from '@riskrail/core';

const MONTH_CODES = 'FGHJKMNQUVXZ';
const TICKER = /^\/?([A-Z0-9]{1,6})([FGHJKMNQUVXZ])(\d\d?)$/;

interface Ticker {
  readonly symbol: string;
  readonly monthCode: string;
  readonly year: number;
}

function readTicker(name: string, at: number): Ticker | null {
  const [, symbol, monthCode, digits] = TICKER.exec(name.toUpperCase()) ?? [];
  if (symbol === undefined || monthCode === undefined || digits === undefined) return null;
  // One digit means the nearest such year, from last year on.
  const lastYear = new Date(at).getUTCFullYear() - 1;
  const year =
    digits.length === 2 ? 2000 + Number(digits) : lastYear + ((Number(digits) + 10 - (lastYear % 10)) % 10);
  return { symbol, monthCode, year };
}

/** The gateway's id for a ticker that was traded at that time: `ESZ6` gives `CON.F.US.EP.Z26`. */
export function contractIdOf(name: string, at: number): string | null {
  if (/^CON\.F\.[A-Z]+\.\w+\.\w+$/.test(name)) return name;
  const ticker = readTicker(name, at);
  if (!ticker) return null;
  const root = findProduct(ticker.symbol)?.root ?? ticker.symbol;
  return `CON.F.US.${root}.${ticker.monthCode}${String(ticker.year).slice(2)}`;
}

/** How many calendar months lie between a time and the contract's month. */
export function monthsToExpiry(name: string, at: number): number | null {
  const ticker = readTicker(name, at);
  if (!ticker) return null;
  const date = new Date(at);
  return (
    (ticker.year - date.getUTCFullYear()) * 12 + MONTH_CODES.indexOf(ticker.monthCode) - date.getUTCMonth()
  );
}
