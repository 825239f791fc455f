import { addMoney, type Trade } from '@riskrail/core';
import type { History, Lot } from './history.js';
import { counted } from './wording.js';

interface OpenFill {
  readonly trade: Trade;
  left: number;
}

const shareOf = (dollars: number, size: number, trade: Trade): number => (dollars * size) / trade.size;

const costsOf = (trade: Trade, size: number): number =>
  shareOf(addMoney(trade.fees, trade.commissions ?? 0), size, trade);

function lotOf(entry: Trade | null, exit: Trade, size: number): Lot {
  return {
    contractId: exit.contractId,
    side: exit.side === 'sell' ? 'long' : 'short',
    size,
    // With no entry in sight, it counts as opened at the last moment.
    enteredAt: (entry ?? exit).at,
    exitedAt: exit.at,
    entryPrice: (entry ?? exit).price,
    exitPrice: exit.price,
    grossPnl: shareOf(exit.profitAndLoss ?? 0, size, exit),
    costs: addMoney(entry ? costsOf(entry, size) : 0, costsOf(exit, size)),
    orderIds: { entry: entry?.orderId ?? -exit.orderId, exit: exit.orderId },
  };
}

/** Takes the oldest open fills on the other side, as the gateway does, and returns the lots that they make. */
function closeOldest(open: OpenFill[], exit: Trade): Lot[] {
  const lots: Lot[] = [];
  let left = exit.size;
  for (let oldest = open[0]; oldest && oldest.trade.side !== exit.side && left > 0; oldest = open[0]) {
    const size = Math.min(oldest.left, left);
    lots.push(lotOf(oldest.trade, exit, size));
    left -= size;
    oldest.left -= size;
    if (oldest.left === 0) open.shift();
  }
  return lots;
}

/** Pairs the fills that `broker.trades()` returns into closed lots. */
export function historyOfTrades(trades: readonly Trade[]): History {
  const distinct = [...new Map(trades.map((trade) => [trade.id, trade])).values()];
  const fills = distinct.filter((trade) => !trade.voided).sort((a, b) => a.at - b.at || a.id - b.id);
  const openFills = new Map<string, OpenFill[]>();
  const lots: Lot[] = [];
  let withoutEntry = 0;

  for (const trade of fills) {
    const open = openFills.get(trade.contractId) ?? [];
    openFills.set(trade.contractId, open);
    if (trade.profitAndLoss === null) {
      open.push({ trade, left: trade.size });
      continue;
    }
    const closed = closeOldest(open, trade);
    lots.push(...closed);
    const unmatched = closed.reduce((left, lot) => left - lot.size, trade.size);
    if (unmatched === 0) continue;
    lots.push(lotOf(null, trade, unmatched));
    withoutEntry++;
  }

  const stillOpen = [...openFills.values()].flat().reduce((size, { left }) => size + left, 0);
  const voided = distinct.length - fills.length;
  const notes = [
    voided > 0 && `Left out ${counted(voided, 'voided fill')}.`,
    stillOpen > 0 && `Left out ${counted(stillOpen, 'contract')} still open.`,
    withoutEntry > 0 &&
      `Found ${counted(withoutEntry, 'exit')} whose entry lies before this period: only the exit is counted.`,
  ];
  return { lots, notes: notes.filter((note) => note !== false) };
}
