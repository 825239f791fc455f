import { addMoney, type Side } from '@riskrail/core';
import type { Lot } from './history.js';

/** The lots that one order opened, or closed, at one instant. */
export interface Fill {
  readonly orderId: number;
  readonly contractId: string;
  readonly side: Side;
  readonly opens: boolean;
  readonly lots: Lot[];
}

export interface Moment {
  readonly at: number;
  readonly fills: Fill[];
}

interface Leg {
  readonly lot: Lot;
  readonly at: number;
  /** Within an instant: what was held is closed, then entries, then the exits of those very entries. */
  readonly phase: 0 | 1 | 2;
}

export const netOf = (lot: Lot): number => addMoney(lot.grossPnl, -lot.costs);

export const sumOf = (dollars: readonly number[]): number => dollars.reduce(addMoney, 0);

export const sizeOf = (lots: readonly Lot[]): number => lots.reduce((size, lot) => size + lot.size, 0);

/** Before costs. Null on a fill that opens. */
export const resultOf = ({ opens, lots }: Fill): number | null =>
  opens ? null : sumOf(lots.map((lot) => lot.grossPnl));

/** The gateway charges each side as it fills. */
export const costsOf = ({ lots }: Fill): number => sumOf(lots.map((lot) => lot.costs)) / 2;

/** Ties are broken by content, so that the order of a file's rows never changes the result. */
function compareLegs(a: Leg, b: Leg): number {
  return (
    a.at - b.at ||
    a.phase - b.phase ||
    a.lot.contractId.localeCompare(b.lot.contractId, 'en') ||
    a.lot.side.localeCompare(b.lot.side, 'en') ||
    a.lot.exitedAt - b.lot.exitedAt ||
    a.lot.enteredAt - b.lot.enteredAt ||
    a.lot.grossPnl - b.lot.grossPnl
  );
}

/** The fills that the lots came from, in the order in which they happened. */
export function momentsOf(lots: readonly Lot[]): Moment[] {
  const legs = lots.flatMap((lot): Leg[] => [
    { lot, at: lot.enteredAt, phase: 1 },
    { lot, at: lot.exitedAt, phase: lot.exitedAt === lot.enteredAt ? 2 : 0 },
  ]);
  const moments: Moment[] = [];
  const ordersNow = new Map<string, number>();
  let orders = 0;

  for (const { lot, at, phase } of legs.sort(compareLegs)) {
    let moment = moments.at(-1);
    if (moment?.at !== at) {
      moment = { at, fills: [] };
      moments.push(moment);
      ordersNow.clear();
    }
    const opens = phase === 1;
    const side = opens === (lot.side === 'long') ? 'buy' : 'sell';
    const key = `${lot.contractId} ${side}`;
    const orderId = lot.orderIds?.[opens ? 'entry' : 'exit'] ?? ordersNow.get(key) ?? ++orders;
    ordersNow.set(key, orderId);

    const latest = moment.fills.at(-1);
    if (latest?.orderId === orderId && latest.opens === opens) latest.lots.push(lot);
    else moment.fills.push({ orderId, contractId: lot.contractId, side, opens, lots: [lot] });
  }
  return moments;
}
