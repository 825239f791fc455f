/** The rules that say where and when an account may trade at all. */
import { msOf, timeOfDay } from '../calendar.js';
import type { Holding } from '../checks/readings.js';
import { msIn, seconds, soakRule } from './soak-rule.js';

export const authLossGuard = soakRule({
  name: 'auth_loss_guard',
  weight: Number.POSITIVE_INFINITY,
  draw: () => ({}),
  judge(_options, { isRestricted }, find) {
    if (isRestricted) find.lock('certain', { kind: 'lockout', until: null });
  },
});

export const symbolBlocks = soakRule({
  name: 'symbol_blocks',
  weight: 0.3,
  draw: (dice, { markets }) => ({ blockedSymbols: [dice.pick(markets).symbol] }),
  judge({ blockedSymbols }, _account, find) {
    for (const symbol of blockedSymbols) find.lock('certain', { kind: 'lockout', until: null, symbol });
  },
});

export const sessionBlockOutside = soakRule({
  name: 'session_block_outside',
  weight: 0.4,
  draw: (dice, { edge }) =>
    dice.pick([
      { start: '08:30', end: edge },
      { start: edge, end: '15:55' },
    ]),
  // Every sitting is on an ordinary weekday, so the time of day decides.
  judge({ start, end }, { now }, find) {
    const hasStarted = timeOfDay(now) >= msOf(start);
    const hasEnded = timeOfDay(now) >= msOf(end);
    const isOpen = start < end ? hasStarted && !hasEnded : hasStarted || !hasEnded;
    if (!isOpen) find.lock('certain', { kind: 'lockout', until: null });
  },
});

/** Rows of two accounts that are this close in time can arrive in either order. */
const SAME_MOMENT_MS = 100;

export const hedgeGuard = soakRule({
  name: 'hedge_guard',
  draw: (dice, { accountIds }): { persistFor?: string } | null =>
    accountIds.length > 1 ? { persistFor: seconds(dice.between(1, 3)) } : null,
  judge({ persistFor = '2s' }, account, find) {
    for (const holding of account.holdings) {
      if (account.now - holding.since.low < msIn(persistFor)) continue;
      const opposes = ({ size, book }: Holding) =>
        size * holding.size < 0 && book.market.family === holding.book.market.family;
      for (const { since } of account.othersHoldings().filter(opposes)) {
        if (holding.since.high < since.low - SAME_MOMENT_MS) continue;
        find.cut(holding.since.low > since.high + SAME_MOMENT_MS ? 'certain' : 'possible', [holding]);
      }
    }
  },
});
