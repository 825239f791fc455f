import type { Side } from '@riskrail/core';
import type { ObservationOptions } from '../api/diagnostics.js';
import type { HubPhase } from '../hubs/hub.js';
import type { Stop } from '../timing/waiting.js';

export interface ChartHubOptions extends ObservationOptions {
  /** Asked before each connection. It is not known whether the hub accepts the token of an API key. */
  readonly token: () => string | Promise<string>;
  /** Default: `wss://chartapi.topstepx.com/hubs/chart`. */
  readonly url?: string;
}

export type ChartState = HubPhase;

export interface ChartTrade {
  /** The symbol id, such as `F.US.ENQ`. */
  readonly symbol: string;
  readonly price: number;
  readonly volume: number;
  /** The aggressor. Null when neither the quote nor the vendor tells. */
  readonly side: Side | null;
  /** `quote`: the price was at or through the bid or the ask. `flag`: the vendor said so. */
  readonly sideSource: 'quote' | 'flag' | null;
  /** Epoch milliseconds. */
  readonly timestamp: number;
}

/** The latest of each figure since the socket opened. */
export interface ChartQuote {
  readonly symbol: string;
  readonly bid: number | null;
  readonly ask: number | null;
  readonly last: number | null;
  readonly volume: number | null;
}

export interface ChartEvents {
  trade: ChartTrade;
  quote: ChartQuote;
  'state-change': { readonly from: ChartState; readonly to: ChartState };
  /** A lost or refused connection, a refused subscription, or skipped rows. The hub carries on. */
  error: string;
}

export interface ChartStats {
  readonly state: ChartState;
  readonly trades: number;
  readonly quotes: number;
  /** Prints that were dropped because they named no symbol while several were subscribed. */
  readonly unattributedTrades: number;
  /** How often it has come back after losing the socket. */
  readonly reconnects: number;
  /** How long the present socket has been subscribed. */
  readonly uptimeMs: number;
}

/** Symbols are ids such as `F.US.ENQ`, or tickers such as `NQ`. The socket is open while anything is subscribed. */
export interface ChartHub {
  on<Name extends keyof ChartEvents>(event: Name, listener: (value: ChartEvents[Name]) => void): Stop;
  /** Subscribes to quotes too, since they decide the side. `tickSize` is needed for a product that is not built in. */
  subscribeTrades(symbol: string, options?: { readonly tickSize?: number }): Stop;
  subscribeQuotes(symbol: string): Stop;
  getStats(): ChartStats;
  /** Ends every subscription, which closes the socket. */
  close(): void;
}
