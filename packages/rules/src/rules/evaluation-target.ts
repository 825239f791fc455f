import {
  type AccountState,
  addMoney,
  formatMoney,
  type Mode,
  type PassProgress,
  toMicros,
} from '@riskrail/core';
import { z } from 'zod';
import { defineRule } from '../define/define-rule.js';
import { harmless, lower } from '../define/strictness.js';
import { breach, goal, warning } from '../define/verdict.js';
import { surplusOutlook, surplusOver } from '../judging/misfit.js';
import { BALANCE_DOUBT, HISTORY_DOUBT, type Recall, recalled } from '../judging/past-days.js';
import { dollarUsage } from '../judging/usage.js';
import { shareOf, warnAt } from '../judging/warning-band.js';
import { money, moneyOrZero, share } from '../options/numbers.js';

/** For a contract whose opening fill is no longer in sight. It is more than any costs, so a pass is never called early. */
const UNKNOWN_COSTS_PER_CONTRACT = 5;
const MICROS_PER_CENT = 10_000;

const schema = z.object({
  target: money.describe('The profit that passes the evaluation, in dollars.'),
  startingBalance: moneyOrZero.describe('The balance that the account began with.'),
  consistency: share.optional().describe('The largest share of the profit that the best day may be.'),
  warnAt,
});

type Options = z.output<typeof schema>;

/** Closing costs what the contract's latest fill did. */
function closingCosts({ positions, ledger }: AccountState): number {
  return positions.reduce((sum, { contractId, size }) => {
    const fill = ledger.recentTrades.findLast((trade) => trade.contractId === contractId && !trade.voided);
    const each = fill ? addMoney(fill.fees, fill.commissions ?? 0) / fill.size : UNKNOWN_COSTS_PER_CONTRACT;
    return addMoney(sum, each * Math.abs(size));
  }, 0);
}

function neededWith(bestDay: number, { target, consistency }: Options): number {
  if (consistency === undefined) return target;
  const micros = Math.round(toMicros(bestDay) / consistency);
  return Math.max(target, Math.ceil(micros / MICROS_PER_CENT) / 100);
}

function progressOf(state: AccountState, options: Options, best: Recall | null): PassProgress | null {
  const { startBalance, realizedPnl, totalPnl } = state;
  if (startBalance === null || totalPnl === null || best?.dayEnd !== state.day.end) return null;
  const sure = addMoney(Math.min(realizedPnl, totalPnl), -closingCosts(state));
  const bestDay = Math.max(best.earlier, realizedPnl);
  return {
    profit: addMoney(addMoney(startBalance, -options.startingBalance), sure),
    needed: neededWith(bestDay, options),
    bestDay,
  };
}

/** Locks the account out, day after day, once it has made the profit that passes an evaluation. */
export const evaluationTarget = defineRule({
  name: 'evaluation_target',
  options: schema,
  prepare: (options): Options & { readonly mode?: Mode } => options,
  describe({ target, startingBalance, consistency }) {
    const best =
      consistency === undefined
        ? ''
        : `, and the best day is at most ${Number((consistency * 100).toFixed(2))}% of it`;
    return `Lock out each day once the profit over ${formatMoney(startingBalance)} is ${formatMoney(target)}${best}`;
  },
  needs: ['history'],
  memory: null as Recall | null,
  remember(event, state, { startingBalance }, best) {
    // Under another account's options the profit is not real, and would lock this one for good.
    if (surplusOver(startingBalance, state) !== null) return null;
    return recalled(event, state, best, {
      fromHistory: (days) => days.reduce((most, day) => Math.max(most, day.realizedPnl), 0),
      withDay: Math.max,
    });
  },
  evaluate(event, state, options, best) {
    // Most quotes come far from the target.
    const closed = (state.startBalance ?? 0) + state.realizedPnl - options.startingBalance;
    if (closed < options.target * options.warnAt - 1) return null;
    // An order's own costs must not let it through a pass, and its position has no price.
    const judged = event.type === 'order.proposed' ? { ...state, positions: [] } : state;
    // Only a whole fill counts, and only a price that is known: a pass that is called early costs a day.
    const progress = state.matched ? progressOf(judged, options, best) : null;
    if (!progress || progress.profit < shareOf(progress.needed, options.warnAt)) return null;
    const { profit, needed } = progress;
    if (profit < needed)
      return warning(`Made ${formatMoney(profit)} of the ${formatMoney(needed)} needed to pass`);
    return {
      ...breach(
        `Made ${formatMoney(profit)}; ${formatMoney(needed)} passes the evaluation`,
        goal.lockout(state.day.end),
      ),
      measure: { value: profit, limit: needed },
    };
  },
  usage(state, options, best) {
    const progress = progressOf(state, options, best);
    const needed = neededWith(Math.max(best?.earlier ?? 0, state.realizedPnl), options);
    return [dollarUsage('Profit to pass', needed, progress?.profit ?? null)];
  },
  outlook(state, options, best) {
    const passing = progressOf(state, options, best);
    // A rule that only observes protects nothing, so its doubts take nothing away.
    if (options.mode === 'observe') return passing ? { passing } : {};
    if (state.startBalance === null) return { doubts: [BALANCE_DOUBT] };
    const doubts =
      state.pastDays === null ? { doubts: [HISTORY_DOUBT] } : surplusOutlook(options.startingBalance, state);
    return { ...(passing && { passing }), ...doubts };
  },
  stricter: {
    target: lower,
    // A larger share, or none, needs less profit, so the lock comes sooner.
    consistency: (next = Number.POSITIVE_INFINITY, previous = Number.POSITIVE_INFINITY) => next >= previous,
    warnAt: harmless,
  },
  replayGap: () => ({
    judged: 'partly',
    reason:
      'Past trades show neither open P&L nor the balance, so it is judged when flat, from the starting balance',
  }),
});
