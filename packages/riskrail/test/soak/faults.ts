/** The faults that are the venue's own. Those of the hubs, the line and the disk are in their own files. */
import type { Fault } from './scenario.js';
import type { World } from './world.js';

/** While one of these lasts, a close may be refused or slow. */
const BLOCKERS: readonly Fault[] = [
  'market shut',
  'copier follower',
  'slow fills',
  'abandoned fills',
  'partial fills',
  'sleep',
];

/** The longest that each list runs behind. */
const LAGS = {
  newOrdersMs: ['new orders unlisted', 600],
  endedOrdersMs: ['ended orders listed', 1_500],
  closedPositionsMs: ['closed positions listed', 4_000],
  tradesMs: ['new trades unlisted', 3_000],
} as const;

/** Sets the venue as the spells now say. */
export function applyVenueFaults(world: World): void {
  const { venue, scenario, dice } = world;
  const isPartial = world.isUnder('partial fills') || world.isUnder('abandoned fills');
  const delayMs = world.isUnder('slow fills') ? dice.pick([150, 1_200, 3_000, 6_000]) : isPartial ? 120 : 0;
  const remainder = world.isUnder('abandoned fills') ? 'cancel' : 'fill';
  venue.setFills({ delayMs, remainder, ...(isPartial && { maxSize: 1 }) });
  if (delayMs > 0) world.trouble('requests', delayMs);
  const lags = Object.entries(LAGS).map(([list, [fault, ms]]) => [
    list,
    ms * (world.spellOf(fault)?.rate ?? 0),
  ]);
  venue.setListLag(Object.fromEntries(lags));
  venue.setMarketOpen(scenario.markets[0]?.contractId ?? '', !world.isUnder('market shut'));
}

export function applyAccountFaults(world: World): void {
  const [accountId = 0] = world.scenario.accountIds;
  const canTrade = !world.isUnder('restricted');
  world.isChangingAccount = true;
  world.restrictedId = canTrade ? null : accountId;
  world.venue.updateAccount(accountId, { follower: world.isUnder('copier follower'), canTrade });
  world.isChangingAccount = false;
}

/** Extends the deadlines for the faults that strike no single row or request. */
export function noteStandingTrouble(world: World): void {
  if (BLOCKERS.some((fault) => world.isUnder(fault))) world.trouble('requests');
  const isLagging = Object.values(LAGS).some(([fault]) => world.isUnder(fault));
  if (isLagging || world.scenario.markets.some(({ book }) => book === 'unquoted')) world.trouble('stream');
}
