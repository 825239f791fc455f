import type { Goal, LockKind, Mode } from './action.js';
import type { Json, Order, OrderRequest, Quote, Trade } from './records.js';

export type Severity = 'debug' | 'info' | 'warning' | 'critical';

export type EventSource = 'gateway' | 'rules' | 'enforcement' | 'engine' | 'host';

export interface PositionSummary {
  readonly contractId: string;
  readonly symbol: string;
  /** Signed. 0 in `position.closed`. */
  readonly size: number;
  readonly averagePrice: number;
}

export interface LockSummary {
  readonly rule: string;
  readonly kind: LockKind;
  readonly symbol: string | null;
  readonly since: number;
  readonly until: number | null;
  readonly reason: string;
}

export interface OfAccount {
  readonly accountId: number;
}

export interface OfRule extends OfAccount {
  readonly rule: string;
  readonly reason: string;
}

export interface OfPosition extends OfAccount {
  readonly position: PositionSummary;
  readonly previousSize: number;
}

export interface OfOrder extends OfAccount {
  readonly order: Order;
}

export interface OfLimit extends OfRule {
  readonly mode: Mode;
  readonly value: number;
  readonly limit: number;
}

export interface ReportFields {
  readonly accountId?: number;
  readonly message: string;
}

/** What a bot asked for. It has an `id` once the gateway knows it. An invalid one has only its readable fields. */
export type AskedOrder = Partial<OrderRequest> & { readonly id?: number };

/** What each type of event carries beside `type`, `at`, `severity` and `source`. */
export interface RiskEventFields {
  'position.opened': OfPosition;
  'position.updated': OfPosition;
  'position.closed': OfPosition;
  'order.placed': OfOrder;
  'order.updated': OfOrder;
  'order.partially_filled': OfOrder;
  'order.filled': OfOrder;
  'order.cancelled': OfOrder;
  'order.rejected': OfOrder;
  'order.expired': OfOrder;
  /** The gate turned an order or a change down. `count` says how many in a row it has refused alike. */
  'order.refused': {
    readonly accountId?: number;
    readonly order: AskedOrder;
    readonly code: string;
    readonly rule: string | null;
    readonly reason: string;
    readonly by: string | null;
    readonly count: number;
  };
  /** A named caller's request has passed the gate. `outcome` is `accepted`, `unclear` or an error's code. */
  'order.sent': OfAccount & {
    readonly by: string;
    readonly request: 'place' | 'modify' | 'cancel' | 'close';
    readonly order: AskedOrder;
    readonly outcome: string;
  };
  'trade.executed': OfAccount & { readonly trade: Trade };
  'trade.voided': OfAccount & { readonly trade: Trade };
  'quote.updated': { readonly quote: Quote };
  'account.updated': OfAccount & {
    readonly name: string;
    readonly balance: number | null;
    readonly canTrade: boolean | null;
    readonly previousCanTrade: boolean | null;
  };
  'pnl.updated': OfAccount & {
    readonly realized: number;
    readonly open: number | null;
    readonly total: number | null;
  };
  'rule.violated': OfRule & { readonly mode: Mode; readonly goals: readonly Goal[] };
  'rule.warning': OfRule & { readonly mode: Mode };
  'enforcement.started': OfRule;
  /** A fresh read agrees with the rule's goals. */
  'enforcement.completed': OfRule & { readonly durationMs: number };
  /** Riskrail keeps trying. `message` tells the trader what to do by hand. */
  'enforcement.failed': OfRule & {
    readonly code: string;
    readonly message: string;
    readonly request?: string;
  };
  /** What the `enforcement.failed` with the same `request` asked the trader to do is no longer needed. */
  'enforcement.recovered': OfRule & { readonly message: string; readonly request: string };
  'lock.started': OfRule & { readonly lock: LockSummary };
  /** `by` is `time`, `rule` when its cause is gone, or the name of whoever lifted it. */
  'lock.ended': OfRule & { readonly lock: LockSummary; readonly by: string };
  'daily_loss.reached': OfLimit;
  'drawdown.alert': OfLimit;
  'day.reset': OfAccount & {
    readonly date: string;
    readonly previousDate: string;
    readonly realizedPnl: number;
  };
  'system.started': { readonly accountIds: readonly number[] };
  'system.stopped': { readonly message: string };
  'system.error': ReportFields & { readonly code: string; readonly rule?: string };
  'connection.lost': {
    readonly connection: 'rest' | 'user' | 'market';
    readonly code: string;
    readonly message: string;
  };
  'connection.restored': { readonly connection: 'rest' | 'user' | 'market'; readonly message: string };
  'latency.warning': ReportFields & {
    readonly measure: string;
    readonly ms: number;
    readonly limitMs: number;
  };
  'pattern.detected': OfAccount & {
    readonly pattern: string;
    readonly message: string;
    readonly evidence: Json;
  };
  'anomaly.detected': ReportFields & { readonly code: string };
  'advisor.alert': ReportFields & { readonly advisor: string; readonly data: Json };
}

export type RiskEventType = keyof RiskEventFields;

/** What Riskrail tells its listeners. Every event is JSON, with times in epoch milliseconds. */
export type RiskEvent<Type extends RiskEventType = RiskEventType> = {
  [Each in Type]: {
    readonly type: Each;
    readonly at: number;
    readonly severity: Severity;
    readonly source: EventSource;
  } & RiskEventFields[Each];
}[Type];
