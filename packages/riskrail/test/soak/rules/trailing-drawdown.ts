import type { Reading } from '../checks/readings.js';
import { atMost } from '../span.js';
import { soakRule } from './soak-rule.js';

interface Drawdown {
  readonly maxLoss: number;
  readonly startingBalance: number;
  readonly buffer: number;
  readonly trail?: 'end_of_day' | 'intraday' | 'none';
}

export const trailingDrawdown = soakRule({
  name: 'trailing_drawdown',
  draw: (dice): Drawdown => ({
    maxLoss: dice.between(60, 160),
    startingBalance: 50_000,
    buffer: dice.pick([0, 20, 40]),
    trail: dice.pick(['end_of_day', 'intraday', 'intraday', 'none'] as const),
  }),
  judge({ maxLoss, startingBalance, buffer, trail }, account, find) {
    const { equity, closingBalances, bestEquity, bestEarlierEquity, lowestBalance, dayEnd } = account;
    const floorUnder = (peak: number) => Math.min(startingBalance, Math.max(startingBalance, peak) - maxLoss);
    const bestClose = trail === 'none' ? startingBalance : Math.max(...closingBalances);
    const lineAt = (peakAtOpen: number, peak: number) => {
      const headroom = (closingBalances.at(-1) ?? 0) - floorUnder(peakAtOpen);
      return floorUnder(peak) + (headroom > buffer ? buffer : Math.max(0, headroom / 2));
    };
    const surely = lineAt(bestClose, bestClose);
    // A peak can pass between two quotes that reach Riskrail, so only the closing balances bind it.
    const atWorst = trail === 'intraday' ? floorUnder(Math.max(bestClose, bestEquity)) + buffer : surely;
    const mayBeInBuffer = trail === 'intraday' && bestEarlierEquity > bestClose;
    // An account that is first seen below its floor has the wrong options, and is not locked.
    const isSound = lowestBalance >= floorUnder(trail === 'intraday' ? bestEquity : bestClose);
    const isCertain =
      !account.hasPaidOut && isSound && !mayBeInBuffer && atMost(equity, surely) === 'certain';
    // The first payout lifts the floor to the starting balance, once Riskrail has made sure of it.
    const mayBe = atMost(equity, account.hasPaidOut ? startingBalance + buffer : atWorst);
    const floor = floorUnder(bestClose);
    const outweighs = (atUnlock: Reading) => atUnlock.equity.low > floor && equity.high <= floor;
    find.lock(isCertain ? 'certain' : mayBe && 'possible', { kind: 'lockout', until: dayEnd, outweighs });
  },
});
