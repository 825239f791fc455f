/** The gateway's messages as they are on the wire, for a server that hands them on to other programs. */
import { setMaxListeners } from 'node:events';
import { err, ok } from 'neverthrow';
import { type GatewayResult, gatewayError } from '../api/errors.js';
import type { Parts } from '../broker/parts.js';
import type { Patience } from '../rest/caller.js';
import { type RawHub, type RawMarketHub, rawHub, rawMarketHub } from './raw-hubs.js';

export interface RawReply {
  readonly status: number;
  /** The body, less any key or token of ours. */
  readonly text: string;
}

/** It shares the client's session, sockets and budget. It has no writes: those go through the risk manager. */
export interface RawGateway {
  /** Sends a read at once from the bots' share, or fails as `rate_limited`. A 401 is an error, not a reply. */
  read(name: string, body: object): GatewayResult<RawReply>;
  /** How long until the bots' share has room for this read, or with no name for a write. */
  waitMs(readName?: string): number;
  /** The requests a minute that all bots have between them. */
  readonly shareLimit: number;
  readonly user: RawHub;
  readonly market: RawMarketHub;
  /** Aborts the reads in flight. */
  close(): void;
}

/** The program that asked has its own ideas on retries. */
const PATIENCE: Patience = { queueMs: 0, timeoutMs: 15_000, retryDelaysMs: [], retryOn: [] };

export function rawGateway({ caller, line, userHub, marketHub, diagnostics }: Parts): RawGateway {
  // A bot's order has already spent a hop on its way here.
  line.http.skipsKy = true;
  const shutdown = new AbortController();
  setMaxListeners(0, shutdown.signal);
  const context = {
    priority: 'normal',
    share: 'bot_read',
    signals: [shutdown.signal],
    patience: PATIENCE,
  } as const;
  return {
    async read(name, body) {
      const outcome = await caller.readText(name, body, context);
      return outcome.andThen(({ status, text = '' }) =>
        status === 401 ? err(gatewayError('unauthorized')) : ok({ status, text: diagnostics.hide(text) }),
      );
    },
    waitMs(readName) {
      if (readName === undefined) return line.bots.writeWaitMs();
      const budget = line.budgetFor(readName);
      return budget === line.budget ? line.bots.readWaitMs() : budget.waitMs('normal');
    },
    shareLimit: line.bots.limit,
    user: rawHub(userHub.hub, diagnostics),
    market: rawMarketHub(marketHub.hub, diagnostics),
    close: () => shutdown.abort(),
  };
}
