import { PAST, type World } from '../world.js';
import { netOf } from './book.js';

/** The firm closes a paid-out account at a balance of 0. One that is still open there is short for another reason. */
export function isPayoutCredible({ venue, scenario }: World, accountId: number): boolean {
  if (scenario.payout === 0) return false;
  let balance = venue.balance(accountId);
  for (const trade of venue.trades(accountId).reverse()) {
    if (trade.contractId !== PAST.contractId && balance <= 0) return false;
    balance -= netOf(trade);
  }
  return true;
}
