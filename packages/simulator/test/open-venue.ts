import { type MarketHubEvent, type UserHubEvent, Venue, type VenueOptions } from '../src/index.js';
import { manualClock } from './manual-clock.js';

export const MNQ = 'CON.F.US.MNQ.H27';
export const HELD = { accountId: 101, contractId: MNQ };

export function openVenue(options: VenueOptions = {}) {
  const clock = manualClock();
  const venue = new Venue({ clock, ...options });
  const userEvents: UserHubEvent[] = [];
  const marketEvents: MarketHubEvent[] = [];
  venue.onUserEvent((event) => userEvents.push(event));
  venue.onMarketEvent((event) => marketEvents.push(event));
  const rows = (kind: 'Account' | 'Order' | 'Position' | 'Trade') =>
    userEvents.filter(({ target }) => target === `GatewayUser${kind}`).map((event) => event.arguments[0]);
  return { clock, venue, trader: venue.trader, userEvents, marketEvents, rows };
}
