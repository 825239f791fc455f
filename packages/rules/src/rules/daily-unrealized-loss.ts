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
import { loss } from '../options/numbers.js';

/** Closes a position, or all of them, on the first quote at which the open loss reaches the limit. */
export const dailyUnrealizedLoss = defineRule({
  name: 'daily_unrealized_loss',
  options: {
    limit: loss.describe('The largest open loss, in dollars. 300 and -300 mean the same.'),
    ...openPnlOptions,
  },
  prepare: (options) => openPnlLimit('loss', options.limit, options),
  describe: (options) => describeOpenPnl('loss', options.limit, options),
  evaluate: (_event, state, limit) => judgeOpenPnl(state, limit),
  usage: (state, limit) => openPnlUsage(state, limit),
  stricter: { limit: lower, enforcement: towards('close_all_and_lockout'), warnAt: harmless },
  replayGap: noOpenPnl,
});
