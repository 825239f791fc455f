import {
  type Action,
  type CancelGoal,
  type FitGoal,
  type FlatGoal,
  type Goal,
  type LockGoal,
  normalizeSymbol,
  type Order,
  type Position,
  refOf,
  type SizeGoal,
  type StopGoal,
  type TargetGoal,
} from '@riskrail/core';

/** What a rule's `evaluate` returns: an `Action`, to which `defineRule` adds the rule's name. */
export type Verdict = Omit<Action, 'rule'>;

/** A rule is broken, and these goals must come true. With no goals it is only announced. */
export function breach(reason: string, ...goals: readonly Goal[]): Verdict {
  return { kind: 'breach', reason, goals };
}

/** A limit is near. It is announced once, and again after a minute without it. */
export function warning(reason: string): Verdict {
  return { kind: 'warning', reason, goals: [] };
}

type LockDetails = Pick<LockGoal, 'symbol' | 'standing' | 'from'>;

function lock(kind: LockGoal['kind'], until: number | null, details: LockDetails): LockGoal {
  const scope = details.symbol === undefined ? {} : { symbol: normalizeSymbol(details.symbol) };
  return { type: 'lock', kind, until, ...details, ...scope };
}

/** Builders for what a rule can ask for. Times are epoch milliseconds. */
export const goal = {
  /** Closes every position and cancels every order, in one symbol or in all. */
  flat: (symbol?: string): FlatGoal =>
    symbol === undefined ? { type: 'flat' } : { type: 'flat', symbol: normalizeSymbol(symbol) },
  /** Closes this position, and never a later one in the same contract. */
  close: (position: Position): SizeGoal => goal.reduce(position, 0),
  /** Brings the position down to at most this many contracts. */
  reduce: (position: Position, maxSize: number): SizeGoal => ({
    type: 'size',
    position: refOf(position),
    maxSize,
  }),
  /** Cancels the order. */
  cancel: (order: Order): CancelGoal => ({ type: 'cancel', orderId: order.id }),
  /** Cuts the orders that were the position's exits before it shrank, so that they fit it. */
  fit: (position: Position): FitGoal => ({ type: 'fit', position: refOf(position) }),
  /** Keeps a stop on the whole position, at this price or better. */
  stop: (position: Position, price: number): StopGoal => ({
    type: 'stop',
    position: refOf(position),
    price,
    moveExisting: true,
  }),
  /** Places a take-profit order at this price if the position has none. */
  target: (position: Position, price: number): TargetGoal => ({
    type: 'target',
    position: refOf(position),
    price,
  }),
  /** Keeps the account flat and without orders. `state.day.end` is the next trading day; null is no end. */
  lockout: (until: number | null, details: Omit<LockDetails, 'from'> = {}): LockGoal =>
    lock('lockout', until, details),
  /** Allows no new risk. What is held may stay. */
  cooldown: (until: number | null, details: LockDetails = {}): LockGoal => lock('cooldown', until, details),
} as const;
