import type { Instrument } from '../market/instrument.js';
import type { Schedule } from '../market/trading-day.js';
import type { Action, PositionRef } from './action.js';
import type { Account, Json, Order, OrderRequest, PositionRow, Quote, Rows, Trade } from './records.js';
import type { Severity } from './risk-event.js';
import type { AccountState, DayResult, Peer } from './state.js';

/** When a read began. What the stream has said since then is newer, and wins. */
export interface ReadStart {
  readonly at: number;
  /** `state.revision` at that moment. */
  readonly revision: number;
  /** The orders whose cancel had been sent, and not refused. A list that lacks one of these is not merely behind. */
  readonly cancelledIds?: readonly number[];
}

/** A host's own opinion of an account, such as a model's. */
export interface Advice {
  readonly message: string;
  readonly severity: Severity;
  /** Who says so. */
  readonly advisor: string;
  readonly data: Json;
}

/** An entry that has left through the gate, filled or not. */
export interface SentEntry {
  readonly at: number;
  readonly order: OrderRequest;
}

/** What the gate knows of a proposed order, beside the state that it would lead to. */
export interface GateFacts {
  /** A `change` results in an entry. A `wider_stop` is put only to the rules that ask for those. */
  readonly kind: 'entry' | 'change' | 'wider_stop';
  /** The account as it is now. */
  readonly current: AccountState;
  /** How many entries would have filled, this order included. */
  readonly entries: number;
  /** The contract's last traded price, if a recent one is known. */
  readonly lastPrice: number | null;
  /** The account's latest entries, oldest first. */
  readonly sent: readonly SentEntry[];
}

export type AccountEventBody =
  // From the streams.
  | { readonly type: 'quote.updated'; readonly quote: Quote }
  | { readonly type: 'trade.executed'; readonly trade: Trade }
  | { readonly type: 'position.updated'; readonly position: PositionRow }
  | { readonly type: 'order.updated'; readonly order: Order }
  /** `read` is there when the row came from a read, not from the stream. */
  | { readonly type: 'account.updated'; readonly account: Account; readonly read?: ReadStart }
  /** The market stream is gone, and every mark with it. */
  | { readonly type: 'quotes.lost' }
  /** The account's stream has gone, come back or lost rows, so fills may have been missed. */
  | { readonly type: 'stream.changed'; readonly isUp: boolean }
  // From reads.
  /** A contract's last price before the trading day began. Null when the gateway has none. */
  | { readonly type: 'carry.read'; readonly contractId: string; readonly price: number | null }
  | {
      readonly type: 'account.read';
      readonly read: ReadStart;
      readonly positions: Rows<PositionRow>;
      readonly openOrders: Rows<Order>;
      readonly trades: Rows<Trade>;
      /** Only a thorough read has them, from just before the other lists. They show market orders yet to fill. */
      readonly recentOrders?: Rows<Order>;
    }
  | { readonly type: 'orders.read'; readonly read: ReadStart; readonly openOrders: Rows<Order> }
  | { readonly type: 'instrument.read'; readonly instrument: Instrument }
  /** `checked`: it has the trades of every filled order, and today's add up to the state's result. */
  | { readonly type: 'history.read'; readonly days: readonly DayResult[]; readonly checked?: boolean }
  // From the engine.
  | { readonly type: 'clock.tick' }
  | { readonly type: 'rules.changed'; readonly guessedPreset?: string }
  | { readonly type: 'schedule.changed'; readonly schedule: Schedule }
  | { readonly type: 'peers.updated'; readonly peers: readonly Peer[] }
  | {
      readonly type: 'close.sent';
      readonly closeId: number;
      readonly position: PositionRef;
      readonly size: number;
    }
  | {
      readonly type: 'close.answered';
      readonly closeId: number;
      readonly outcome: 'accepted' | 'unclear' | 'refused';
    }
  // From the host.
  | { readonly type: 'action.requested'; readonly action: Action }
  /** Lifts one rule's locks, or all of them when `rule` is null. */
  | { readonly type: 'unlock.requested'; readonly rule: string | null; readonly by: string }
  | { readonly type: 'advisor.alert'; readonly advice: Advice }
  /** The pre-trade check: the state is what it would be once this order had filled, and is then thrown away. */
  | { readonly type: 'order.proposed'; readonly order: OrderRequest; readonly gate?: GateFacts };

/** Everything that can happen to one account, as JSON. `at` is our clock when it arrived, in epoch milliseconds. */
export type AccountEvent = AccountEventBody & { readonly at: number };

export type AccountEventOf<Type extends AccountEvent['type']> = Extract<AccountEvent, { type: Type }>;
