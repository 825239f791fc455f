/** What is wrong with a request, given the account that it finds on arriving. */
import { directionOf, type VenueOrder } from '../../../../simulator/src/venue/records.js';
import type { Write } from '../broker.js';
import type { Allowance } from './allowances.js';
import type { Book } from './book.js';
import { exitsOf, isStop, opposing, unfilled } from './exits.js';

/** It was placed before the position opened, so it may have been meant for another. */
export const OLDER_STOP = 'a stop from before the position was removed';

function leftAfter({ size }: Write, book: Book): number {
  return Math.max(0, Math.abs(book.size) - (size ?? Number.POSITIVE_INFINITY));
}

export function excuseForClose(close: Write, book: Book): Allowance | undefined {
  return [...(book.stint?.excusedFloors ?? [])].find(([, floor]) => leftAfter(close, book) >= floor)?.[0];
}

function faultOfPlacing({ side = 'buy', size = 0, stopPrice }: Write, book: Book, theirs: VenueOrder[]) {
  const held = Math.abs(book.size);
  if (directionOf(side) * book.size >= 0 || size > held) return 'order is no exit';
  const ours = opposing(book.orders, book.size).filter(({ origin }) => origin !== 'trader');
  const stops = [...ours, ...exitsOf(theirs, book.size).whole].filter(isStop);
  return stopPrice !== undefined && unfilled(stops) + size > held ? 'stop doubled' : null;
}

function faultOfMoving(order: VenueOrder, stopPrice: number, book: Book, theirs: VenueOrder[]) {
  if (order.origin === 'trader' && !exitsOf(theirs, book.size).whole.includes(order))
    return 'entry stop moved';
  return (stopPrice - (order.stopPrice ?? 0)) * book.size < 0 ? 'stop loosened' : null;
}

export function faultOf(write: Write, book: Book, isLeftover: (orderId: number) => boolean): string | null {
  const { kind, size, orderId, stopPrice } = write;
  const held = Math.abs(book.size);
  if (kind === 'close')
    return book.stint && leftAfter(write, book) < book.stint.floor ? 'close without cause' : null;
  const theirs = book.orders.filter(({ id, origin }) => origin === 'trader' && !isLeftover(id));
  if (kind === 'place') return faultOfPlacing(write, book, theirs);

  const order = opposing(book.orders, book.size).find((each) => each.id === orderId);
  if (!order) return null;
  if (size !== undefined && size > order.size && size - order.filledSize > held)
    return 'exit enlarged past its position';
  if (!isStop(order)) return null;
  if (stopPrice !== undefined) return faultOfMoving(order, stopPrice, book, theirs);
  const removed = order.size - (size ?? order.filledSize);
  if (isLeftover(order.id) || removed <= 0 || book.stopSize() - removed >= held) return null;
  return order.createdAt < (book.stint?.since ?? 0) ? OLDER_STOP : 'protective stop removed';
}
