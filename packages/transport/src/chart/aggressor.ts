import { priceToTicks, type Side } from '@riskrail/core';
import type { ChartQuote, ChartTrade } from './api.js';

/** Decides who crossed the spread. Prices compare as whole ticks, so binary noise cannot change the answer. */
export function aggressorOf(
  print: { readonly price: number; readonly side: Side | null },
  quote: ChartQuote | undefined,
  tickSize: number,
): Pick<ChartTrade, 'side' | 'sideSource'> {
  const ticks = priceToTicks(print.price, tickSize);
  const liftsAsk = quote?.ask ? ticks >= priceToTicks(quote.ask, tickSize) : false;
  const hitsBid = quote?.bid ? ticks <= priceToTicks(quote.bid, tickSize) : false;
  // In a locked or crossed market both hold, and the quote tells nothing.
  if (liftsAsk !== hitsBid) return { side: liftsAsk ? 'buy' : 'sell', sideSource: 'quote' };
  return { side: print.side, sideSource: print.side && 'flag' };
}
