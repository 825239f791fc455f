import { msIn, seconds, soakRule } from './soak-rule.js';

export const noStopLossGrace = soakRule({
  name: 'no_stop_loss_grace',
  draw: (dice) => ({ gracePeriod: seconds(dice.between(1, 6)) }),
  judge({ gracePeriod }, { holdings, now }, find) {
    for (const holding of holdings) {
      const { uncoveredSince, stopSize } = holding;
      if (uncoveredSince !== null && now - uncoveredSince >= msIn(gracePeriod))
        find.cut('certain', [holding], () => stopSize);
    }
  },
});

/** What it does to orders is judged as each request arrives. */
export const tradeManagement = soakRule({
  name: 'trade_management',
  weight: 1.6,
  draw(dice) {
    const ticks = () => dice.between(8, 60);
    const trail = ticks();
    const parts = {
      ...(dice.chance(0.65) && { autoStopLoss: { ticks: ticks() } }),
      ...(dice.chance(0.4) && { autoTakeProfit: { ticks: ticks() } }),
      ...(dice.chance(0.3) && { autoBreakeven: { triggerTicks: dice.between(4, 20) } }),
      ...(dice.chance(0.3) && { trailingStop: { activationTicks: trail, distanceTicks: trail } }),
    };
    return Object.keys(parts).length > 0 ? parts : null;
  },
  judge({ autoStopLoss }, { holdings }, find) {
    for (const holding of autoStopLoss ? holdings : []) {
      if (holding.stopSize < Math.abs(holding.size)) find.owe('no automatic stop', holding);
    }
  },
});

/** It closes and locks nothing. `OrphanCheck` judges it. */
export const orphanExits = soakRule({
  name: 'orphan_exits',
  weight: 0.7,
  draw: (dice) => ({ gracePeriod: seconds(dice.between(1, 3)) }),
  judge() {},
});
