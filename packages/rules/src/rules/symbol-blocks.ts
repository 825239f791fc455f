import { products } from '@riskrail/core';
import { z } from 'zod';
import { defineRule } from '../define/define-rule.js';
import { keepsAll } from '../define/strictness.js';
import { breach, goal } from '../define/verdict.js';
import { forbiddenInPlay, type SymbolFilter } from '../judging/symbols-in-play.js';
import { symbolPatterns, unknownSymbolWarnings } from '../options/lists.js';

const NAME = 'symbol_blocks';

const schema = z
  .object({
    blockedSymbols: symbolPatterns
      .optional()
      .describe('Symbols that may not be traded. * stands for any letters.'),
    allowedSymbols: symbolPatterns
      .refine(
        (listed) => listed.length > 0,
        'is empty, which would block every symbol: list one, or leave it out',
      )
      .optional()
      .describe('The only symbols that may be traded. * stands for any letters.'),
  })
  .refine(
    ({ blockedSymbols, allowedSymbols }) => blockedSymbols !== undefined || allowedSymbols !== undefined,
    {
      path: ['blockedSymbols'],
      message: 'needs a value: list the blocked symbols, the allowed symbols, or both',
    },
  );

function expressionOf(patterns: readonly string[]): RegExp {
  return new RegExp(`^(${patterns.join('|').replaceAll('*', '.*')})$`);
}

/**
 * The tickers that a pattern stands for. The gateway's roots are tried only when no ticker fits, since `NQ*` must not
 * catch crude oil by its root, NQM.
 */
function tickersMatching(pattern: string): string[] {
  const expression = expressionOf([pattern]);
  const byTicker = products.filter((product) => expression.test(product.symbol));
  const matched =
    byTicker.length > 0 ? byTicker : products.filter((product) => expression.test(product.root));
  return matched.map((product) => product.symbol);
}

function matcherOf(patterns: readonly string[]): RegExp {
  return expressionOf([...patterns, ...patterns.flatMap(tickersMatching)]);
}

function filterOf({ blockedSymbols = [], allowedSymbols = ['*'] }: z.output<typeof schema>): SymbolFilter {
  const [blocked, allowed] = [matcherOf(blockedSymbols), matcherOf(allowedSymbols)];
  const judge = (symbol: string): boolean => blocked.test(symbol) || !allowed.test(symbol);
  const known = new Map(products.map(({ symbol }) => [symbol, judge(symbol)]));
  return { forbids: (symbol) => known.get(symbol) ?? judge(symbol) };
}

/** Keeps the account out of symbols that are blocked, or that are not among those allowed. */
export const symbolBlocks = defineRule({
  name: NAME,
  options: schema,
  prepare: filterOf,
  describe({ blockedSymbols = [], allowedSymbols }) {
    const never = blockedSymbols.join(', ');
    if (!allowedSymbols) return never ? `Never trade ${never}` : 'No symbol is blocked';
    return `Trade only ${allowedSymbols.join(', ')}${never && `, and never ${never}`}`;
  },
  warnings({ blockedSymbols = [], allowedSymbols = [] }) {
    const unmatched = [...blockedSymbols, ...allowedSymbols].filter(
      (name) => tickersMatching(name).length === 0,
    );
    return unknownSymbolWarnings(unmatched);
  },
  onQuotes: false,
  needs: ['symbols'],
  evaluate(event, state, filter) {
    const symbols = forbiddenInPlay(NAME, event, state, filter);
    if (!symbols) return null;
    const locks = symbols.map((symbol) => goal.lockout(null, { symbol, standing: true }));
    const reason = `${symbols.join(' and ')} ${symbols.length > 1 ? 'are' : 'is'} blocked`;
    return { ...breach(reason, ...locks), cause: symbols.toSorted().join() };
  },
  stricter: {
    blockedSymbols: keepsAll,
    allowedSymbols: (next, previous) => !previous || (next !== undefined && keepsAll(previous, next)),
  },
});
