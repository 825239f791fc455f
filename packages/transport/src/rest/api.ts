import type { OrderChange, OrderRequest, OrderStatus, PositionRow, Rows, Trade } from '@riskrail/core';
import type { GatewayResult } from '../api/errors.js';
import type { Bar, BarUnit, Contract, GatewayAccount, GatewayOrder } from '../api/records.js';

export interface CallOptions {
  /** Aborting a write that has already left gives `retrySafe: false`. */
  readonly signal?: AbortSignal;
}

/** Times are dates or epoch milliseconds. Without `until`, the period runs to now. */
export interface Period {
  readonly since: Date | number;
  readonly until?: Date | number;
}

export interface BarQuery extends Period {
  readonly contractId: string;
  readonly unit: BarUnit;
  /** How many units make one bar. Default: 1. */
  readonly unitCount?: number;
  /** The most bars to return. Default and maximum: 20,000. */
  readonly limit?: number;
  /** Whether to include the bar that is still forming. Default: false. */
  readonly includePartial?: boolean;
}

export interface OrderQuery extends Partial<Period> {
  readonly statuses?: readonly OrderStatus[];
  readonly contractId?: string;
}

export type OrderAmendment = OrderChange;

/** Every REST call of the gateway. The first call logs in. Reads are retried; writes never are. */
export interface RestApi {
  /** The client does all of this when needed, except for logging out. */
  readonly auth: {
    /** Logs in now, to find out early whether the credentials work. */
    login(options?: CallOptions): GatewayResult<void>;
    /** Trades the token for a new one now. */
    renew(options?: CallOptions): GatewayResult<void>;
    /** Ends the session at the gateway. Whoever uses the client next logs in again. */
    logout(options?: CallOptions): GatewayResult<void>;
  };
  readonly accounts: {
    /** Restricted accounts are included, unless `onlyActive` is set. */
    list(options?: CallOptions & { readonly onlyActive?: boolean }): GatewayResult<Rows<GatewayAccount>>;
  };
  readonly contracts: {
    /** The front month of a product written as `NQ`, `/nq` or `F.US.ENQ`. */
    front(symbol: string, options?: CallOptions): GatewayResult<Contract>;
    /** Finds expired contracts too. */
    get(contractId: string, options?: CallOptions): GatewayResult<Contract>;
    /** The gateway returns 20 matches at most. */
    search(text: string, options?: CallOptions): GatewayResult<Rows<Contract>>;
    available(options?: CallOptions): GatewayResult<Rows<Contract>>;
  };
  readonly history: {
    /** Oldest first. Bars have a rate limit of their own. */
    bars(query: BarQuery, options?: CallOptions): GatewayResult<Rows<Bar>>;
  };
  readonly orders: {
    /** Resolves to the order's id. No risk rule is asked first: for that, use the risk manager's `placeOrder`. */
    place(order: OrderRequest, options?: CallOptions): GatewayResult<number>;
    modify(
      accountId: number,
      orderId: number,
      change: OrderAmendment,
      options?: CallOptions,
    ): GatewayResult<void>;
    cancel(accountId: number, orderId: number, options?: CallOptions): GatewayResult<void>;
    get(accountId: number, orderId: number, options?: CallOptions): GatewayResult<GatewayOrder>;
    /** Leaves out bracket legs that wait for their entry. `query` finds those, as `suspended`. */
    open(accountId: number, options?: CallOptions): GatewayResult<Rows<GatewayOrder>>;
    /** Orders of any status that were created in the period. */
    search(accountId: number, period: Period, options?: CallOptions): GatewayResult<Rows<GatewayOrder>>;
    /** Follows the pages. After 50 of them it stops, with `complete: false`. */
    query(accountId: number, query?: OrderQuery, options?: CallOptions): GatewayResult<Rows<GatewayOrder>>;
  };
  readonly positions: {
    open(accountId: number, options?: CallOptions): GatewayResult<Rows<PositionRow>>;
    /** Closes at the market. The position's stops and targets stay working: cancel them. */
    close(accountId: number, contractId: string, options?: CallOptions): GatewayResult<void>;
    /** Closes `size` contracts. Stops and targets keep their size: modify them. */
    reduce(accountId: number, contractId: string, size: number, options?: CallOptions): GatewayResult<void>;
  };
  readonly trades: {
    /** One row per lot filled, newest first. Each 1,000 rows cost one more request. */
    search(accountId: number, period: Period, options?: CallOptions): GatewayResult<Rows<Trade>>;
  };
  /** Checks that the gateway answers. It needs no login. */
  ping(options?: CallOptions): GatewayResult<void>;
}
