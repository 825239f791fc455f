import { refOf } from '../account/holdings.js';
import { withLedger } from '../account/ledger.js';
import { newAccountState } from '../account/new-account.js';
import type { Trade } from '../account/records.js';
import type { AccountState, Ledger, NotedPosition, OwnClose, Position } from '../account/state.js';
import { unpriced } from './marks.js';
import { withTrades } from './trades.js';

/** A tradable account of the login that nothing guards. */
export interface UnguardedNote {
  readonly id: number;
  readonly name: string;
  /** The balance with which it appeared, until that has moved. */
  readonly untouchedBalance: number | null;
}

/** What of an account survives a restart, beside its trades. An adapter stores it as one JSON value. */
export interface SavedAccount
  extends Pick<
      AccountState,
      | 'id'
      | 'name'
      | 'canTrade'
      | 'schedule'
      | 'day'
      | 'balance'
      | 'startBalance'
      | 'realizedPnl'
      | 'positions'
      | 'locks'
      | 'tasks'
      | 'memory'
      | 'guessedPreset'
    >,
    Pick<Ledger, 'closes' | 'ownOrderIds' | 'observed' | 'notices' | 'waivers'>,
    Partial<Pick<Ledger, 'notedPositions' | 'shrinks' | 'carry'>> {
  readonly savedAt: number;
  /** Its login's unguarded accounts at the time, which have no record of their own. */
  readonly unguarded?: readonly UnguardedNote[];
}

function guessOf({ guessedPreset }: Pick<AccountState, 'guessedPreset'>): { guessedPreset?: string } {
  return guessedPreset === undefined ? {} : { guessedPreset };
}

export function saveAccount(state: AccountState): SavedAccount {
  const { id, name, canTrade, schedule, day, balance, startBalance, realizedPnl } = state;
  const { positions, locks, tasks, memory } = state;
  const { closes, ownOrderIds, observed, notices, waivers, notedPositions, shrinks } = state.ledger;
  const account = { id, name, canTrade, schedule, day, balance, startBalance, realizedPnl, positions };
  const enforcement = { locks, tasks, closes, ownOrderIds, observed, notices, waivers };
  return {
    ...account,
    ...enforcement,
    notedPositions,
    shrinks,
    ...(state.ledger.carry && { carry: state.ledger.carry }),
    memory,
    ...guessOf(state),
    savedAt: state.now,
  };
}

/** For an account that was stored without notes: the first read shows the orders, and the trades since. */
function withNoExitsNoted(position: Position, trades: readonly Trade[]): NotedPosition {
  const lastTrade = trades.findLast(({ at }) => at <= position.lastFillAt);
  return {
    position: refOf(position),
    size: Math.abs(position.size),
    afterTradeId: lastTrade?.id ?? 0,
    exits: [],
  };
}

/** The state as it was saved. It counts as not loaded until a read has brought it up to date. */
export function restoreAccount(saved: SavedAccount, trades: readonly Trade[]): AccountState {
  const { id, name, schedule, savedAt, ownOrderIds, observed, notices, waivers } = saved;
  const state: AccountState = {
    ...newAccountState({ id, name, schedule, now: savedAt }),
    canTrade: saved.canTrade,
    day: saved.day,
    balance: saved.balance,
    startBalance: saved.startBalance,
    positions: saved.positions.map((position) =>
      unpriced({ ...position, unpricedSince: null, passedExits: [] }),
    ),
    locks: saved.locks,
    // Revisions start again in each run.
    tasks: saved.tasks.map((task) => ({ ...task, metAt: null })),
    memory: saved.memory,
    ...guessOf(saved),
  };
  const closes = saved.closes.map((close): OwnClose => {
    // The reply to a close that was in flight will never come.
    const outcome = close.outcome === 'pending' ? 'unclear' : close.outcome;
    return { ...close, outcome, answeredRevision: 0 };
  });
  const { notedPositions = saved.positions.map((each) => withNoExitsNoted(each, trades)), shrinks = [] } =
    saved;
  const instruments = saved.positions.flatMap(({ contractId, instrument }) =>
    instrument ? [[contractId, instrument] as const] : [],
  );
  const ledger = {
    instruments: Object.fromEntries(instruments),
    closes,
    ownOrderIds,
    observed,
    notices,
    waivers,
    notedPositions,
    shrinks,
    carry: saved.carry,
  };
  return withTrades(withLedger(state, ledger), trades);
}
