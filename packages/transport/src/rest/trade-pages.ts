import type { Rows, Trade } from '@riskrail/core';
import { ok } from 'neverthrow';
import type { GatewayResult } from '../api/errors.js';

/** The gateway may stop a reply here, newest first, and does not say that it has. */
const FULL_PAGE = 1_000;
const MAX_PAGES = 200;

export interface TradePage extends Rows<Trade> {
  /** How many rows the reply had, unreadable ones included. */
  readonly length: number;
}

/** Asks for what lies before each full page, until a page is short. A failed page fails the whole read. */
export async function allTrades(
  pageUntil: (until?: number) => GatewayResult<TradePage>,
): GatewayResult<Rows<Trade>> {
  const found = new Map<number, Trade>();
  let complete = true;
  let until: number | undefined;
  for (let pages = 0; pages < MAX_PAGES; pages++) {
    const page = await pageUntil(until);
    if (page.isErr()) return page;
    const { rows, length } = page.value;
    complete &&= page.value.complete;
    const known = found.size;
    for (const trade of rows) found.set(trade.id, trade);
    // A reply past the cut that brings nothing new was not cut at all.
    const isLast = length < FULL_PAGE || (length > FULL_PAGE && found.size === known && rows.length > 0);
    if (isLast) return ok({ rows: [...found.values()], complete });
    if (found.size === known) break;
    // Pages overlap: the cut can fall among the fills of one instant, and the gateway's stamps are finer than ours.
    until = rows.reduce((oldest, { at }) => Math.min(oldest, at), Number.POSITIVE_INFINITY) + 1;
  }
  return ok({ rows: [...found.values()], complete: false });
}
