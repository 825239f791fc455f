/** The nearest whole number of ticks: 4850.25 at 0.25 is 19401. */
export function priceToTicks(price: number, tickSize: number): number {
  return Math.round(price / tickSize);
}

/** The price of a number of ticks, free of binary noise: 3 ticks of 0.1 are 0.3. */
export function ticksToPrice(ticks: number, tickSize: number): number {
  return Number((ticks * tickSize).toFixed(10));
}
