import { type AccountState, type Goal, isIdentified, plannedSize, symbolIn } from '@riskrail/core';
import { z } from 'zod';
import { defineRule } from '../define/define-rule.js';
import { lower, towards } from '../define/strictness.js';
import { breach, goal, type Verdict } from '../define/verdict.js';
import { sizeEnforcement } from '../judging/sizes.js';
import { countUsage } from '../judging/usage.js';
import { bySymbol, unknownSymbolWarnings } from '../options/lists.js';
import { wholeNumber } from '../options/numbers.js';

const schema = z
  .object({
    limits: bySymbol(wholeNumber())
      .default({})
      .describe('The most contracts of each symbol, all expiries together.'),
    defaultLimit: wholeNumber().optional().describe('The limit for other symbols. Left out, they have none.'),
    enforcement: sizeEnforcement.describe('Close only the excess, or all of that symbol.'),
  })
  .refine(({ limits, defaultLimit }) => defaultLimit !== undefined || Object.keys(limits).length > 0, {
    path: ['limits'],
    message: 'needs a value: write a limit for some symbol, such as MNQ: 2, or a default limit',
  });

type Options = z.output<typeof schema>;

function limitOf(symbol: string, options: Options): number {
  return options.limits[symbol] ?? options.defaultLimit ?? Number.POSITIVE_INFINITY;
}

/** Contracts that are already being closed do not count, or they would be taken off twice. */
function heldOf(symbol: string, state: AccountState): number {
  let held = 0;
  for (const position of state.positions) {
    if (position.symbol === symbol && isIdentified(state, position.contractId))
      held += plannedSize(state, position);
  }
  return held;
}

function isOver(symbol: string, state: AccountState, options: Options): boolean {
  return heldOf(symbol, state) > limitOf(symbol, options);
}

function reductions(symbol: string, state: AccountState, options: Options): Goal[] {
  if (options.enforcement === 'close_all') return [goal.flat(symbol)];
  const goals: Goal[] = [];
  let excess = heldOf(symbol, state) - limitOf(symbol, options);
  for (const position of state.positions.toReversed()) {
    const size = position.symbol === symbol ? plannedSize(state, position) : 0;
    const toClose = Math.min(size, excess);
    if (toClose > 0) goals.push(goal.reduce(position, size - toClose));
    excess -= toClose;
  }
  return goals;
}

function breachOf(verb: string, symbols: readonly string[], state: AccountState, options: Options): Verdict {
  const reasons = symbols.map(
    (symbol) => `${verb} ${heldOf(symbol, state)} ${symbol}; the limit is ${limitOf(symbol, options)}`,
  );
  return breach(reasons.join('. '), ...symbols.flatMap((symbol) => reductions(symbol, state, options)));
}

function symbolsOver(state: AccountState, options: Options): string[] {
  const held = new Set(state.positions.map((position) => position.symbol));
  return [...held].filter((symbol) => isOver(symbol, state, options));
}

function capsNoLooser(next: Options, previous: Options): boolean {
  const symbols = Object.keys({ ...next.limits, ...previous.limits });
  const listedHold = symbols.every((symbol) => limitOf(symbol, next) <= limitOf(symbol, previous));
  return listedHold && lower(next.defaultLimit, previous.defaultLimit);
}

/** Caps the contracts held in each symbol, all its expiries together. */
export const maxContractsPerInstrument = defineRule({
  name: 'max_contracts_per_instrument',
  options: schema,
  describe({ limits, defaultLimit, enforcement }) {
    const caps = Object.entries(limits).map(([symbol, limit]) => `${limit} ${symbol}`);
    if (defaultLimit !== undefined)
      caps.push(`${defaultLimit} of any ${caps.length > 0 ? 'other' : 'one'} symbol`);
    const closes = enforcement === 'close_all' ? 'all of that symbol' : 'the excess';
    return `Hold at most ${caps.join(', ')}; past that, close ${closes}`;
  },
  warnings: ({ limits }) => unknownSymbolWarnings(Object.keys(limits)),
  onQuotes: false,
  needs: ['symbols'],
  evaluate(event, state, options) {
    if (event.type === 'order.proposed') {
      const symbol = symbolIn(state, event.order.contractId);
      return isOver(symbol, state, options) ? breachOf('Would hold', [symbol], state, options) : null;
    }
    for (const { symbol } of state.positions) {
      if (isOver(symbol, state, options)) {
        return breachOf('Holding', symbolsOver(state, options), state, options);
      }
    }
    return null;
  },
  usage(state, options) {
    const symbols = new Set([
      ...Object.keys(options.limits),
      ...state.positions.map((position) => position.symbol),
    ]);
    return [...symbols]
      .filter((symbol) => Number.isFinite(limitOf(symbol, options)))
      .map((symbol) =>
        countUsage(
          `${symbol} contracts`,
          'contracts',
          limitOf(symbol, options),
          heldOf(symbol, { ...state, tasks: [] }),
        ),
      );
  },
  stricter: {
    limits: (_next, _previous, next, previous) => capsNoLooser(next, previous),
    defaultLimit: (_next, _previous, next, previous) => capsNoLooser(next, previous),
    enforcement: towards('close_all'),
  },
});
