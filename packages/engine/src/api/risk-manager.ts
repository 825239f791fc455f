import type {
  AccountEvent,
  AccountState,
  Broker,
  BrokerError,
  BrokerErrorCode,
  Clock,
  Failure,
  Json,
  LockKind,
  Logger,
  Mode,
  OrderChange,
  OrderRequest,
  PresetPicker,
  RiskEvent,
  RiskEventType,
  Rule,
  Schedule,
  Severity,
} from '@riskrail/core';
import type { StorageAdapter } from '@riskrail/storage';
import type { Result } from 'neverthrow';
import type { PatternOptions } from '../patterns/options.js';
import type { Status } from './status.js';

/** An account's id or name. In settings, also a pattern of names in which `*` is any text. */
export type AccountRef = number | string;

/** What differs for one account. */
export interface AccountOverride {
  /** Each replaces the shared rule of its name, or is added. */
  readonly rules?: readonly Rule[];
  /** The names of shared rules that do not apply. */
  readonly without?: readonly string[];
  /** In place of the shared one. `false` gives the account no preset. */
  readonly preset?: PresetPicker | false;
  readonly mode?: Mode;
}

/** The options that can change while the manager runs. */
export interface RuleSettings {
  /** Default: every visible account, those that appear later included. */
  readonly accounts?: readonly AccountRef[];
  /** Gives each account the preset that its name calls for, as `topstep()` does, unless `presetRules` state one. */
  readonly preset?: PresetPicker;
  /** Each replaces the preset's rule of its name, or is added. */
  readonly rules: readonly Rule[];
  /** By account. An id or exact name wins over a pattern, and a longer pattern over a shorter one. */
  readonly overrides?: Readonly<Record<AccountRef, AccountOverride>>;
  /** `observe` makes every rule observe. Default: `enforce`. */
  readonly mode?: Mode;
  /** Default: 17:00 in America/Chicago. */
  readonly tradingDay?: Partial<Schedule>;
  /** Tunes the warnings about trading patterns. One with a `cooldown` is a rule. `false` turns them off. */
  readonly patterns?: PatternOptions | false;
}

/** One event that an account's rules have judged. */
export interface JudgedEvent {
  readonly event: AccountEvent;
  readonly before: AccountState;
  readonly after: AccountState;
  /** The account's rules, each in its effective mode. It stays the same array until they change. */
  readonly rules: readonly Rule[];
}

/** Durations in milliseconds, as `Monitor.timed` reports them. */
export type Timing = 'event_lag' | 'rule_time' | 'breach_to_close' | 'breach_to_flat';

/** For journals and metrics. It is called after any close that the event caused has left. */
export interface Monitor {
  /** Called for every event, quotes included, in the order in which they were judged. */
  judged?(judged: JudgedEvent): void;
  /** On quotes, `event_lag` and `rule_time` are sampled. */
  timed?(timing: Timing, ms: number): void;
}

export interface RiskManagerOptions extends RuleSettings {
  readonly broker: Broker;
  /** Default: in memory, so locks end with the process. The manager opens and closes it. */
  readonly storage?: StorageAdapter;
  /** It is obeyed as it is. Default: the gateway's time, whatever this computer's clock says. */
  readonly clock?: Clock;
  /** Default: silent. */
  readonly logger?: Logger;
  readonly monitor?: Monitor;
  /**
   * For failover: true while another manager may be guarding the same accounts. This one then places no orders, and
   * closes only what a fresh read still shows 3 s after the breach.
   */
  readonly isSecondLine?: () => boolean;
}

/** With a preset, rules of one's own can be left out. */
export interface PresetManagerOptions extends Omit<RiskManagerOptions, 'rules'> {
  readonly preset: PresetPicker;
  readonly rules?: readonly Rule[];
}

export type StartError = Failure<
  'unknown_account' | 'no_accounts' | 'storage_failed' | 'stopped' | BrokerErrorCode
>;

export type ControlError = Failure<'unknown_account' | 'not_locked'>;

export interface OrderRefusal
  extends Failure<
    | 'rule_breach'
    | 'rule_failed'
    | 'locked'
    | 'no_position'
    | 'state_unknown'
    | 'unknown_account'
    | 'invalid_order'
  > {
  /** The rule that refuses it. Null when no rule does. */
  readonly rule: string | null;
  readonly reason: string;
}

/** A request passed the gate, and then failed. `retrySafe: false` means that it may have happened all the same. */
export interface RequestFailure extends BrokerError {
  readonly rule: null;
  readonly reason: string;
}

/** `retrySafe: false` means that the order may be live: look for `tag` before sending it again. */
export interface OrderFailure extends RequestFailure {
  readonly tag: string;
}

export interface PlacedOrder {
  readonly orderId: number;
  readonly tag: string;
}

export interface CancelRequest {
  readonly accountId: number;
  readonly orderId: number;
}

/** What is left out stays as it is. */
export interface ChangeRequest extends CancelRequest, OrderChange {}

export interface CloseRequest {
  readonly accountId: number;
  readonly contractId: string;
  /** Default: the whole position, which is also the most that is closed. */
  readonly size?: number;
}

export interface SentClose {
  /** The contracts that it closes: 0 when the position was flat, null when it joined another close or cannot tell. */
  readonly size: number | null;
}

/** An order without its size. */
export type SizeQuestion = Omit<OrderRequest, 'size'>;

export interface SendOptions {
  /** Who asks, such as a bot's name. The request is then in the audit trail under that name. */
  readonly by?: string;
  /** For `placeOrder`. Default: true. With false, an unclear outcome is returned at once, and no read looks for the order. */
  readonly lookUp?: boolean;
}

/** The gate: what a bot asks before, or instead of, the gateway. */
export interface OrderMethods {
  /** Whether the order would break a rule or a lock. An exit always passes. */
  checkOrder(order: OrderRequest): Result<void, OrderRefusal>;
  /** The largest size that would pass now, from 0 to 100,000. For the reason behind a 0, ask `checkOrder`. */
  maxSize(order: SizeQuestion): number;
  /** Checks the order, reserves its room, and sends it once. */
  placeOrder(
    order: OrderRequest,
    options?: SendOptions,
  ): Promise<Result<PlacedOrder, OrderRefusal | OrderFailure>>;
  /** Judges the change as the order that it results in, and sends it once. */
  modifyOrder(
    change: ChangeRequest,
    options?: SendOptions,
  ): Promise<Result<void, OrderRefusal | RequestFailure>>;
  /** No rule refuses a cancel. */
  cancelOrder(
    cancel: CancelRequest,
    options?: SendOptions,
  ): Promise<Result<void, OrderRefusal | RequestFailure>>;
  /** Closes a position, or part of it, and makes its stops and targets fit what is left. Already flat is success. */
  closePosition(
    close: CloseRequest,
    options?: SendOptions,
  ): Promise<Result<SentClose, OrderRefusal | RequestFailure>>;
}

export interface LockOptions {
  /** Epoch milliseconds, or null for no end. Default: the end of the trading day. */
  readonly until?: number | null;
  /** In place of `until`. */
  readonly forMs?: number;
  /** Default: `lockout`. */
  readonly kind?: LockKind;
  /** Default: the whole account. */
  readonly symbol?: string;
  readonly reason?: string;
}

export interface UnlockOptions {
  /** Default: every lock. */
  readonly rule?: string;
  /** Who lifts it, for the audit trail. Default: `admin`. */
  readonly by?: string;
}

export interface AdvisorAlert {
  readonly type: 'advisor.alert';
  /** Default: it is about every account. */
  readonly accountId?: number;
  readonly message: string;
  /** Default: `warning`. */
  readonly severity?: Severity;
  /** Who says so. Default: `host`. */
  readonly advisor?: string;
  readonly data?: Json;
}

/** A breach that a change of settings would act on. */
export interface PreviewedBreach {
  readonly accountId: number;
  readonly rule: string;
  readonly reason: string;
}

/** What it returns is ignored. If it throws or rejects, that is reported as `system.error`. */
export type Listener<Type extends RiskEventType = RiskEventType> = (event: RiskEvent<Type>) => unknown;

export interface RiskManager extends OrderMethods {
  /**
   * Resolves once state is loaded and reconciled. While the gateway cannot be reached it keeps trying, and says so
   * with `connection.lost`. A manager that has stopped can be started again.
   */
  start(): Promise<Result<void, StartError>>;
  /** Gives enforcement in flight a few seconds to finish, stores what is left, and leaves nothing running. */
  stop(): Promise<void>;
  status(): Status;
  /** The accounts under guard now. Unlike `status`, it is cheap enough to ask before each order. */
  accounts(): { readonly id: number; readonly name: string | null }[];

  /** Returns a function that removes the listener. `'*'` is every event but `quote.updated`. */
  on<Type extends RiskEventType>(type: Type, listener: Listener<Type>): () => void;
  on(type: '*', listener: Listener): () => void;
  once<Type extends RiskEventType>(type: Type, listener: Listener<Type>): () => void;
  off<Type extends RiskEventType>(type: Type | '*', listener: Listener<Type>): void;
  /** Sends a host's own alert to listeners and custom rules. */
  publish(alert: AdvisorAlert): void;

  /** Replaces the rules, and each other setting that is given. A breach that is already true is acted on at once. */
  updateRules(settings: readonly Rule[] | Partial<RuleSettings>): void;
  /** What `updateRules` would close or lock this instant. It changes nothing. */
  previewRules(settings: readonly Rule[] | Partial<RuleSettings>): PreviewedBreach[];
  /** Starts a lock under the rule name `manual`. It never shortens one. */
  lock(account: AccountRef, options?: LockOptions): Result<void, ControlError>;
  /** Lifts locks, and waives their breach until a later fill makes it worse. */
  unlock(account: AccountRef, options?: UnlockOptions): Result<void, ControlError>;
  /** Starts closing every position and cancelling every order. `enforcement.completed` follows. */
  flatten(account: AccountRef, options?: { readonly reason?: string }): Result<void, ControlError>;
}
