/**
 * A journal file is lines of JSON, each an array that starts with its kind. A file stands alone: it opens with the
 * format's version, and an account's first event in it comes after that account's state and rules.
 */
import type {
  AccountEvent,
  AccountEventOf,
  AccountState,
  Imposed,
  Mode,
  Order,
  Peer,
  Task,
  Trade,
} from '@riskrail/core';

export const JOURNAL_NAME = 'riskrail-journal';
export const JOURNAL_VERSION = 1;

export interface RecordedRule {
  readonly name: string;
  readonly mode: Mode;
  readonly options: unknown;
}

/** `start`: the daemon had just started. `gap`: events are missing before it. `file`: only the file is new. */
export type CheckpointCause = 'start' | 'gap' | 'file';

/** Reads repeat the day's rows. Each is written once a file, then named by its place, in runs from one to another. */
export type PackedRows<Row> = readonly (Row | readonly [from: number, to: number])[];

export interface PackedRead extends Omit<AccountEventOf<'account.read'>, 'trades' | 'recentOrders'> {
  readonly trades: { readonly rows: PackedRows<Trade>; readonly complete: boolean };
  readonly recentOrders?: { readonly rows: PackedRows<Order>; readonly complete: boolean };
}

type Price = number | null;

export type JournalRecord =
  | readonly [kind: typeof JOURNAL_NAME, version: number]
  /** Every account is shown the same list, so each is written once a file, and then named by its place. */
  | readonly [kind: 'peer-list', peers: readonly Peer[]]
  | readonly [kind: 'peers', accountIds: number[], at: number, peerList: number]
  | readonly [kind: 'state', cause: CheckpointCause, state: AccountState, peerList: number]
  | readonly [kind: 'rules', accountId: number, rules: readonly RecordedRule[]]
  | readonly [kind: 'event', accountId: number, event: AccountEvent]
  | readonly [kind: 'read', accountId: number, read: PackedRead]
  | readonly [kind: 'tick', accountIds: number[], at: number]
  | readonly [
      kind: 'quote',
      accountIds: number[],
      at: number,
      contractId: string,
      last: Price,
      bid: Price,
      ask: Price,
      stamp: number,
    ]
  /** What the account's rules had imposed after its latest event. Written whenever that changes. */
  | readonly [kind: 'imposed', accountId: number, imposed: ImposedEffects];

/** Locks and tasks by their effect alone, so that two configs that do the same compare equal. */
export interface ImposedEffects {
  readonly enforced: string;
  readonly observed: string;
}

function effectOf(task: Task): string {
  if (task.type === 'cancel') return `cancel ${task.orderId}`;
  return `${task.type} ${task.position.id} ${task.type === 'size' ? task.maxSize : task.price}`;
}

function effectsOf({ locks, tasks }: Imposed): string {
  const effects = [
    ...locks.map((lock) => `${lock.kind} ${lock.symbol ?? '*'} ${lock.until}`),
    ...tasks.map(effectOf),
  ];
  return [...new Set(effects)].sort().join('; ');
}

export function imposedOn(state: AccountState): ImposedEffects {
  return { enforced: effectsOf(state), observed: effectsOf(state.ledger.observed) };
}

/** A quick test that spares nearly every event the full comparison. */
export function mayImposeAnew(before: AccountState, after: AccountState): boolean {
  return (
    before.locks !== after.locks ||
    before.tasks !== after.tasks ||
    before.ledger.observed !== after.ledger.observed
  );
}
