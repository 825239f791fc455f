import type { Reading } from '../checks/readings.js';
import { atLeast, atMost, minus } from '../span.js';
import { soakRule } from './soak-rule.js';

export const dailyRealizedLoss = soakRule({
  name: 'daily_realized_loss',
  weight: 1.3,
  draw: (dice) => ({ limit: dice.between(10, 150), includeUnrealized: dice.chance(0.6) }),
  judge({ limit, includeUnrealized }, { realized, dayPnl, dayEnd }, find) {
    const outweighs = (atUnlock: Reading) =>
      includeUnrealized && dayPnl.high <= Math.min(atUnlock.dayPnl.low, -limit) - limit / 10;
    find.lock(atMost(includeUnrealized ? dayPnl : realized, -limit), {
      kind: 'lockout',
      until: dayEnd,
      outweighs,
    });
  },
});

export const dailyRealizedProfit = soakRule({
  name: 'daily_realized_profit',
  weight: 0.3,
  draw: (dice) => ({ target: dice.between(20, 120) }),
  judge({ target }, { realized, dayEnd }, find) {
    find.lock(atLeast(realized, target), { kind: 'lockout', until: dayEnd });
  },
});

export const profitGiveback = soakRule({
  name: 'profit_giveback',
  weight: 0.6,
  draw: (dice) => ({ activateAt: dice.between(20, 60), maxGiveback: dice.between(20, 60) }),
  judge({ activateAt, maxGiveback }, { dayPnl, bestDayPnl, dayEnd }, find) {
    const isActive = atLeast(bestDayPnl, activateAt);
    const hasGivenBack = isActive && atLeast(minus(bestDayPnl, dayPnl), maxGiveback);
    find.lock(hasGivenBack === 'certain' ? isActive : hasGivenBack, { kind: 'lockout', until: dayEnd });
  },
});
