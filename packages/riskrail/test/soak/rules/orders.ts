import { exitsOf, isStop, unfilled } from '../checks/exits.js';
import type { Holding } from '../checks/readings.js';
import { seconds, soakRule } from './soak-rule.js';

/** What this many of the position's contracts would lose at its stops. */
function riskOf({ book, size }: Holding, contracts: number): number {
  const { tickSize, tickValue } = book.market;
  // When a position is cut, Riskrail's own stop gives way first.
  const stopsOf = (isTraders: boolean) => {
    const orders = book.orders.filter(({ origin }) => (origin === 'trader') === isTraders);
    const { whole, partly } = exitsOf(orders, size);
    return [...whole, ...partly].filter(isStop);
  };
  let [dollars, left] = [0, contracts];
  for (const stop of [...stopsOf(true), ...stopsOf(false)]) {
    const points = ((book.position?.averagePrice ?? 0) - (stop.stopPrice ?? 0)) * Math.sign(size);
    const covered = Math.min(left, unfilled([stop]));
    dollars += (Math.max(0, points) / tickSize) * tickValue * covered;
    left -= covered;
  }
  return dollars;
}

/** Only that it cuts nothing without cause is judged here. */
export const riskAtStop = soakRule({
  name: 'risk_at_stop',
  weight: 0.6,
  draw: (dice) => ({
    maxPerTrade: dice.between(10, 80),
    enforcement: dice.pick(['warn', 'reduce_size'] as const),
    gracePeriod: seconds(dice.between(1, 4)),
  }),
  judge({ maxPerTrade, enforcement }, { holdings }, find) {
    for (const holding of enforcement === 'warn' ? [] : holdings) {
      let fits = Math.abs(holding.size);
      while (riskOf(holding, fits) > maxPerTrade) fits--;
      if (fits < Math.abs(holding.size)) find.cut('possible', [holding], () => fits);
    }
  },
});

/** It closes and locks nothing, and must refuse none of a bot's cancels and closes. */
export const orderLimits = soakRule({
  name: 'order_limits',
  weight: 0.6,
  draw: (dice) => ({ maxSize: dice.between(1, 4), maxPerMinute: dice.between(2, 9), duplicateWithin: '2s' }),
  judge() {},
});
