import { defineRule } from '../define/define-rule.js';
import { harmless, lower, towards } from '../define/strictness.js';
import {
  describeOpenPnl,
  judgeOpenPnl,
  noOpenPnl,
  openPnlLimit,
  openPnlOptions,
  openPnlUsage,
} from '../judging/open-pnl.js';
import { money } from '../options/numbers.js';

/** Closes a position, or all of them, on the first quote at which the open profit reaches the target. */
export const maxUnrealizedProfit = defineRule({
  name: 'max_unrealized_profit',
  options: { target: money.describe('The open profit to take, in dollars.'), ...openPnlOptions },
  prepare: (options) => openPnlLimit('profit', options.target, options),
  describe: (options) => describeOpenPnl('profit', options.target, options),
  evaluate: (_event, state, limit) => judgeOpenPnl(state, limit),
  usage: (state, limit) => openPnlUsage(state, limit),
  stricter: { target: lower, enforcement: towards('close_all_and_lockout'), warnAt: harmless },
  replayGap: noOpenPnl,
});
