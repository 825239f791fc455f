/**
 * Money is dollars wherever it is seen, and whole millionths of a dollar wherever it is summed. Dollars that came out
 * of `toDollars` compare exactly with `<=` and `===`.
 */
const MICROS_PER_DOLLAR = 1_000_000;

export function toMicros(dollars: number): number {
  return Math.round(dollars * MICROS_PER_DOLLAR);
}

export function toDollars(micros: number): number {
  // Adding 0 turns -0 into 0.
  return micros / MICROS_PER_DOLLAR + 0;
}

/** An exact sum. To subtract, pass the negative. */
export function addMoney(first: number, second: number): number {
  return toDollars(toMicros(first) + toMicros(second));
}

/** Such as `$1,020.44` or `-$15.63`. */
export function formatMoney(dollars: number): string {
  const cents = Math.round(Math.abs(toMicros(dollars)) / 10_000);
  const whole = String(Math.floor(cents / 100)).replace(/\B(?=(\d{3})+$)/g, ',');
  const sign = dollars < 0 && cents > 0 ? '-' : '';
  return `${sign}$${whole}.${String(cents % 100).padStart(2, '0')}`;
}
