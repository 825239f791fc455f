import { bySymbol, days, symbol } from './lists.js';
import { count, loss, money, share, signedMoney, wholeNumber } from './numbers.js';
import { date, duration, timeOfDay, timezone } from './times.js';
import { boolean, mode, oneOf, text } from './words.js';

/**
 * Zod schemas that read values as people type them. Each also takes its value as text, and refuses what is ambiguous
 * with a message that names the cause.
 */
export const option = {
  /** Dollars above 0: `500`, `$1,000.00`, `2.5k`. */
  money,
  /** The size of a loss, in dollars above 0. `500`, `-500` and `(500)` all give 500. */
  loss,
  /** Dollars of either sign, or 0. */
  signedMoney,
  /** A whole number from 1 to 1,000,000. */
  count,
  /** A whole number in a range, by default 0 to 1,000,000. */
  wholeNumber,
  /** Above 0 and up to 1: `0.8`, `80%`. */
  share,
  /** `true`, `false`, `yes`, `no`, `on`, `off`. */
  boolean,
  /** Gives milliseconds, up to 366 days: `90s`, `15 min`, `1h30m`. A number with no unit is refused. */
  duration,
  /** Gives `HH:mm`: `8:30`, `15:10`, `3:10 PM`. */
  timeOfDay,
  /** Gives `YYYY-MM-DD`. */
  date,
  /** An IANA name, such as `America/Chicago`. */
  timezone,
  /** Gives a list of `mon` to `sun`: `Mon-Fri`, `[Mon, Wed]`. */
  days,
  /** Gives the exchange's ticker: `nq`, `/NQ` and `ENQ` all give `NQ`. */
  symbol,
  /** A map from up to 500 symbols to values of the given schema. Its keys come out as tickers. */
  bySymbol,
  /** One of the given words. */
  oneOf,
  /** `enforce` or `observe`. */
  mode,
  /** One line of up to 500 characters. */
  text,
} as const;
