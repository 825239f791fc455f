export type Side = 'buy' | 'sell';
export type OrderType = 'market' | 'limit' | 'stop' | 'trailing_stop' | 'join_bid' | 'join_ask';
export type OrderStatus = 'pending' | 'open' | 'suspended' | 'filled' | 'cancelled' | 'expired' | 'rejected';

/** Who sent an order: the scripted trader, `Order/place`, or one of the two close calls. */
export type OrderOrigin = 'trader' | 'api_order' | 'api_close';

/** Why the venue refused an order. */
export type Rejection =
  | 'cannot_trade'
  | 'market_shut'
  | 'inactive_contract'
  | 'duplicate_tag'
  | 'bad_size'
  | 'bad_price'
  | 'stop_on_wrong_side'
  | 'bad_bracket'
  | 'brackets_disabled';

/** An order to place. */
export interface OrderTicket {
  accountId: number;
  contractId: string;
  side: Side;
  size: number;
  /** Default: `market`. */
  type?: OrderType;
  limitPrice?: number;
  stopPrice?: number;
  /** Where a trailing stop starts. It then keeps that distance from the best price since. */
  trailPrice?: number;
  customTag?: string;
  /** A bracket's stop, in signed ticks from the fill: negative for a buy. At least 4 away. */
  stopLossTicks?: number;
  /** The type of the bracket's stop. Default: `stop`. */
  stopLossType?: 'stop' | 'trailing_stop';
  /** A bracket's target, in signed ticks from the fill: positive for a buy. At least 4 away. */
  takeProfitTicks?: number;
}

/** What can change on a working order. */
export type OrderChanges = Partial<Pick<OrderTicket, 'size' | 'limitPrice' | 'stopPrice' | 'trailPrice'>>;

/** An order as the venue holds it. Times are milliseconds since the epoch. */
export interface VenueOrder {
  id: number;
  accountId: number;
  contractId: string;
  origin: OrderOrigin;
  type: OrderType;
  side: Side;
  status: OrderStatus;
  size: number;
  filledSize: number;
  /** The average over its fills. */
  filledPrice: number | null;
  limitPrice: number | null;
  stopPrice: number | null;
  /** How far a trailing stop follows the price. */
  trailTicks: number | null;
  /** On a bracket's leg: its signed distance from the parent's fill. */
  bracketTicks: number | null;
  customTag: string | null;
  parentOrderId: number | null;
  linkedOrderId: number | null;
  rejection: Rejection | null;
  createdAt: number;
  updatedAt: number;
}

/** One row of a fill. An order that closes several lots gives one row for each. */
export interface VenueTrade {
  id: number;
  accountId: number;
  contractId: string;
  orderId: number;
  origin: OrderOrigin;
  side: Side;
  size: number;
  price: number;
  /** Gross dollars; null on a row that opens a lot. */
  profitAndLoss: number | null;
  fees: number;
  commissions: number;
  voided: boolean;
  at: number;
}

/** An open position. */
export interface VenuePosition {
  id: number;
  accountId: number;
  contractId: string;
  /** Negative when short. */
  size: number;
  averagePrice: number;
  openedAt: number;
}

/** An account to open at the venue. */
export interface AccountOptions {
  id: number;
  /** Default: `SIM-<id>`. */
  name?: string;
  /** Default: 50,000. */
  balance?: number;
  /** Default: true. When false, new orders are refused, while cancels and closes still work. */
  canTrade?: boolean;
  /** Default: true. */
  isVisible?: boolean;
  /** A trade copier's follower, whose API cancels, changes and closes are refused. Default: false. */
  follower?: boolean;
  /** Whether the account is in the mode that accepts brackets. Default: true. */
  autoBrackets?: boolean;
}

/** How market orders, closes included, are filled. `{}` fills them at once and in full. */
export interface FillPolicy {
  /** The wait before each fill. `Infinity` waits for `releaseFills()`. Default: 0. */
  delayMs?: number;
  /** The most contracts in one fill. Default: no limit. */
  maxSize?: number;
  /** Whether what is left after a partial fill goes on filling, or is cancelled. Default: `fill`. */
  remainder?: 'fill' | 'cancel';
  /** Applies the policy to this account only. */
  accountId?: number;
  /** Applies the policy to orders of this origin only. */
  origin?: OrderOrigin;
}

export const directionOf = (side: Side): 1 | -1 => (side === 'buy' ? 1 : -1);

export const isWorking = ({ status }: VenueOrder): boolean =>
  status === 'open' || status === 'pending' || status === 'suspended';
