export type { CallPattern, Failure, FaultScope, LostReply } from './server/call-faults.js';
export type { EventFilter, Faults, HeldEvents, Hold, Restore } from './server/faults.js';
export type { FeedOptions, SubscribeMethod } from './server/feeds.js';
export type { ListenOptions } from './server/listening-port.js';
export type { RateLimit } from './server/rate-limit.js';
export type { LoggedRequest, RequestMatch } from './server/request-log.js';
export type { RestOptions } from './server/rest-server.js';
export type { HubName, HubOptions } from './server/served-hub.js';
export { type Simulator, type SimulatorOptions, startSimulator } from './server/simulator.js';
export type { SimulatorClock } from './venue/clock.js';
export type { ContractOptions } from './venue/contracts.js';
export type { ListLag, Lists } from './venue/lists.js';
export type { Book, Print, QuoteUpdate } from './venue/market.js';
export type { PastTrade } from './venue/past-trades.js';
export type { RandomMarketOptions } from './venue/random-market.js';
export type {
  AccountOptions,
  FillPolicy,
  OrderChanges,
  OrderOrigin,
  OrderStatus,
  OrderTicket,
  OrderType,
  Rejection,
  Side,
  VenueOrder,
  VenuePosition,
  VenueTrade,
} from './venue/records.js';
export { BadRequestError, type CallName } from './venue/requests.js';
export type { LoginRefusal, StaleSocket } from './venue/sessions.js';
export type { OrderDetails, Trader } from './venue/trader.js';
export { Venue, type VenueOptions } from './venue/venue.js';
export type { MarketHubEvent, UserHubEvent, WireRecord, WireReply } from './venue/wire.js';
