import { addMoney, type DayResult } from '@riskrail/core';
import { FUNDED_PRESETS } from './account-names.js';
import { presets } from './preset-rules.js';

/**
 * The smallest size that is not ruled out. A size is ruled out once the account has traded on with its balance
 * below that size's floor, as the firm would have closed it by then.
 */
export function guessFundedPreset(days: readonly DayResult[]): string {
  let sizes = FUNDED_PRESETS.map((name) => ({ name, maxLoss: presets[name].account?.maxLoss ?? 0 }));
  let balance = 0;
  let best = 0;
  for (const { realizedPnl, lowestTradedOn } of days) {
    if (lowestTradedOn !== undefined) {
      const lowest = addMoney(balance, lowestTradedOn);
      const left = sizes.filter(({ maxLoss }) => lowest >= Math.min(0, addMoney(best, -maxLoss)));
      // What no size allows tells none from another.
      if (left.length > 0) sizes = left;
    }
    balance = addMoney(balance, realizedPnl);
    best = Math.max(best, balance);
  }
  return sizes[0]?.name ?? FUNDED_PRESETS[0];
}
