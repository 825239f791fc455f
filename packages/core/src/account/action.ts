/** Names one position for its whole life, so that a goal never hits a later one in the same contract. */
export interface PositionRef {
  readonly contractId: string;
  readonly id: number;
  readonly side: 'long' | 'short';
  readonly openedAt: number;
}

/** A place in the order of an account's fills. */
export interface FillMark {
  readonly at: number;
  readonly tradeId: number;
}

/** `observe` reports what it would do and touches nothing. */
export type Mode = 'enforce' | 'observe';

export type LockKind = 'lockout' | 'cooldown';

/** Every position held now is closed and every order working now is cancelled, in one symbol or in all. */
export interface FlatGoal {
  readonly type: 'flat';
  readonly symbol?: string;
}

/** The position holds at most this many contracts. Its stops and targets shrink with it, or go when it does. */
export interface SizeGoal {
  readonly type: 'size';
  readonly position: PositionRef;
  readonly maxSize: number;
}

/** The order is cancelled, and whatever it opens meanwhile is closed. */
export interface CancelGoal {
  readonly type: 'cancel';
  readonly orderId: number;
  /** It belongs to no position that is held, so it goes at once even if it seems to protect one. */
  readonly leftover?: boolean;
}

/** The orders that were the position's exits before it last shrank are cut, or cancelled, to fit it. */
export interface FitGoal {
  readonly type: 'fit';
  readonly position: PositionRef;
}

/**
 * A stop covers the whole position. With `moveExisting` every stop is at `price` or better; without it, `price` is
 * only where a missing stop is placed. The goal lasts as long as the position, and only tightens.
 */
export interface StopGoal {
  readonly type: 'stop';
  readonly position: PositionRef;
  readonly price: number;
  readonly moveExisting: boolean;
}

/** A limit order covers the whole position. `price` is where a missing one is placed. */
export interface TargetGoal {
  readonly type: 'target';
  readonly position: PositionRef;
  readonly price: number;
}

/** A lockout flattens by itself, so it needs no `flat` goal beside it. */
export interface LockGoal {
  readonly type: 'lock';
  readonly kind: LockKind;
  /** Epoch milliseconds, or null for no end. */
  readonly until: number | null;
  /** Default: the whole account. */
  readonly symbol?: string;
  /** The lock holds for as long as the rule keeps asking for it, and comes back if an admin lifts it meanwhile. */
  readonly standing?: boolean;
  /** For a cooldown: what this fill and later ones opened is taken back. Default: fills from now on. */
  readonly from?: FillMark;
}

/** Something that must be true. Goals are plain data: they merge, can be stored, and are safe to repeat. */
export type Goal = FlatGoal | SizeGoal | CancelGoal | FitGoal | StopGoal | TargetGoal | LockGoal;

/** A figure and the limit that it is judged against. */
export interface Measure {
  readonly value: number;
  readonly limit: number;
}

/** A rule's verdict on the state. A rule returns it for as long as it is true; it is announced once. */
export interface Action {
  readonly rule: string;
  /**
   * A `breach` is announced as `rule.violated`, a `warning` as `rule.warning`, and a `problem` with the rule's
   * configuration as `system.error`. An `adjust` manages orders and breaks no rule.
   */
  readonly kind: 'breach' | 'warning' | 'adjust' | 'problem';
  /** A sentence with figures. */
  readonly reason: string;
  readonly goals: readonly Goal[];
  /** Tells one verdict of a rule from its next, such as an order's id. A new cause is announced, and ends a waiver. */
  readonly cause?: string;
  /** After an admin's unlock, a fill that takes `value` further past `limit` ends the waiver. */
  readonly measure?: Measure;
  /**
   * The waiver also ends with no fill, once `value` is this much worse than at the unlock. Default: a tenth of the
   * limit for a rule that is judged on quotes.
   */
  readonly leeway?: number;
  /** An event to announce beside `rule.violated`, carrying `measure`. */
  readonly alert?: 'daily_loss.reached' | 'drawdown.alert';
  /** Act only if the rule still asks after a fresh read of the accounts with these ids. */
  readonly confirm?: readonly number[];
}
