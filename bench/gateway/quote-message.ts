import { ENTRY_PRICE, MNQ } from '../scenario.js';

export const RECORD_SEPARATOR = '\u001e';

/** A whole quote as the market hub sends it. It is written ahead of time, so that writing it is not measured. */
export function quoteMessage(price: number, at: number): string {
  const timestamp = new Date(at).toISOString().replace('Z', '001+00:00');
  const quote = {
    symbol: 'F.US.MNQ',
    bestBid: price,
    bestAsk: price + 0.25,
    lastPrice: price,
    change: price - ENTRY_PRICE,
    changePercent: Math.round((price / ENTRY_PRICE - 1) * 1e4) / 1e4,
    volume: 412_345,
    lastUpdated: timestamp,
    timestamp,
    contract: MNQ,
  };
  return JSON.stringify({ type: 1, target: 'GatewayQuote', arguments: [MNQ, quote] }) + RECORD_SEPARATOR;
}
