/**
 * Money that has left the account with no trade. The gateway reports no payout, so one is inferred from a balance
 * below what the history explains. A false one would close a trader early, so each change here rests on a balance
 * that two reads agree on, and on a history that was checked against the account's filled orders.
 */
import {
  type AccountEvent,
  type AccountState,
  addMoney,
  type DayResult,
  mayBeLag,
  netResultOf,
  signOf,
} from '@riskrail/core';
import { isSame } from '../define/strictness.js';
import { earlierDays, impliedStartOf } from '../judging/past-days.js';

const LEAST_DOLLARS = 100;
const STEADY_MS = 10_000;
/** A late trade or a void does not take longer. After this, a history that has lost its first days undoes nothing. */
const FINAL_AFTER_MS = 7 * 24 * 3_600_000;
const FIRST_RECHECK_MS = 20_000;
const LONGEST_RECHECK_MS = 5 * 60_000;
const MAX_REMEMBERED = 200;
const FILL_EVENTS: readonly AccountEvent['type'][] = [
  'trade.executed',
  'position.updated',
  'account.read',
  'history.read',
];

export type Withdrawal = {
  readonly at: number;
  /** The trading day on which it was seen, and that day's result by then. */
  readonly date: string;
  readonly dayPnl: number;
  readonly amount: number;
  /** What it left. */
  readonly balance: number;
  /** The lowest balance from which the account has traded on since, and the day and result up to which that is known. */
  readonly lowest: number;
  readonly followedTo?: Pick<DayResult, 'date' | 'realizedPnl'>;
};

export type Withdrawals = {
  /** The starting balance against which they were found. */
  readonly foundFor: number;
  /** Oldest first. */
  readonly taken: readonly Withdrawal[];
  /** A gap that they do not account for: its size, and since when. */
  readonly open: { readonly amount: number; readonly since: number } | null;
  readonly checkedAt: number;
};

export function noWithdrawals(startingBalance: number): Withdrawals {
  return { foundFor: startingBalance, taken: [], open: null, checkedAt: 0 };
}

/** How far the day's starting balance is below what the history and the known withdrawals explain. */
function settledGap(state: AccountState, known: Withdrawals): number | null {
  const start = impliedStartOf(state);
  if (start === null) return null;
  return known.taken.reduce((gap, { amount }) => addMoney(gap, -amount), addMoney(known.foundFor, -start));
}

/** Whether a gap of this size would add a withdrawal, or take one back. */
function matters(gap: number, { taken }: Withdrawals, now: number): boolean {
  const latest = taken.at(-1);
  if (gap >= 0 || !latest) return gap >= LEAST_DOLLARS;
  return now - latest.at < FINAL_AFTER_MS && addMoney(latest.amount, gap) < LEAST_DOLLARS;
}

/** How far the last read of the balance is below the day's own figures, once it has had time to show every trade. */
function unsettledGap({
  startBalance,
  realizedPnl,
  balance,
  trades,
  matched,
  now,
  ledger,
}: AccountState): number {
  const isRead = balance !== null && balance === ledger.balanceProbe?.balance;
  const isQuiet = matched && Math.abs(now - (trades.at(-1)?.at ?? 0)) >= STEADY_MS;
  if (startBalance === null || !isRead || !isQuiet) return 0;
  return Math.max(0, addMoney(addMoney(startBalance, realizedPnl), -balance));
}

/** The dollars that may be a withdrawal and are not yet known to be one. */
export function suspectedOf(state: AccountState, known: Withdrawals): number | null {
  const gap = addMoney(settledGap(state, known) ?? 0, unsettledGap(state));
  return gap >= LEAST_DOLLARS ? gap : null;
}

function isRipe(state: AccountState, known: Withdrawals): boolean {
  const { open, taken } = known;
  if (!open || settledGap(state, known) !== open.amount) return false;
  // Today's may be about to close a position, so it is taken back with no wait.
  if (open.amount < 0 && taken.at(-1)?.date === state.day.date) return true;
  // A balance that has been seen to fall has caught up. One that was short from the first may not have.
  if (!state.ledger.startMove && mayBeLag(state, open.amount)) return false;
  return Math.abs(state.now - open.since) >= STEADY_MS;
}

/** A new withdrawal is looked at again, less and less often, since a late trade of an earlier day moves no balance. */
export function wantsCheck(state: AccountState, known: Withdrawals): boolean {
  if (isRipe(state, known)) return true;
  const latest = known.taken.at(-1);
  if (latest?.date !== state.day.date) return false;
  const waitMs = Math.min(Math.max(FIRST_RECHECK_MS, known.checkedAt - latest.at), LONGEST_RECHECK_MS);
  return state.now - known.checkedAt >= waitMs;
}

function withOpenGap(state: AccountState, known: Withdrawals, amount: number): Withdrawals {
  if (!matters(amount, known, state.now)) return known.open ? { ...known, open: null } : known;
  if (amount === known.open?.amount) return known;
  // Reads show a balance some seconds before they have agreed on it.
  return { ...known, open: { amount, since: state.ledger.startMove?.seenAt ?? state.now } };
}

function takenAfter(state: AccountState, known: Withdrawals, gap: number, balance: number): Withdrawal[] {
  const taken = [...known.taken];
  if (gap > 0 && taken.length < MAX_REMEMBERED) {
    const seen = { at: state.now, date: state.day.date, dayPnl: state.realizedPnl };
    return [...taken, { ...seen, amount: gap, balance, lowest: balance }];
  }
  // What is left of the gap goes to the one before.
  for (let rest = gap, latest = taken.pop(); latest; latest = taken.pop()) {
    rest = addMoney(rest, latest.amount);
    if (rest >= LEAST_DOLLARS) return [...taken, { ...latest, amount: rest }];
    if (!matters(rest, { ...known, taken }, state.now)) break;
  }
  return taken;
}

/** Only an entry from flat counts: an open profit can keep an account alive while its balance is below the floor. */
function lowestToday(state: AccountState, startBalance: number, since: number): number {
  const held = new Map(state.positions.map(({ contractId, size }) => [contractId, size]));
  let balance = addMoney(startBalance, state.realizedPnl);
  let lowest = Number.POSITIVE_INFINITY;
  for (const trade of state.trades.filter(({ voided, at }) => !voided && at >= since).reverse()) {
    balance = addMoney(balance, -netResultOf(trade));
    held.set(trade.contractId, (held.get(trade.contractId) ?? 0) - signOf(trade.side) * trade.size);
    if ([...held.values()].every((size) => size === 0)) lowest = Math.min(lowest, balance);
  }
  return lowest;
}

/** For the later days that were not followed to their end. */
function lowestWhileOff(state: AccountState, startBalance: number, { date, followedTo }: Withdrawal): number {
  const wasFollowed = (day: DayResult): boolean =>
    !!followedTo &&
    (day.date < followedTo.date ||
      (day.date === followedTo.date && day.realizedPnl === followedTo.realizedPnl));
  let balance = startBalance;
  let lowest = Number.POSITIVE_INFINITY;
  for (const day of (earlierDays(state) ?? []).filter((each) => each.date > date).reverse()) {
    balance = addMoney(balance, -day.realizedPnl);
    if (!wasFollowed(day)) lowest = Math.min(lowest, addMoney(balance, day.lowestTradedOn ?? 0));
  }
  return lowest;
}

/** Only the latest is followed: a later withdrawal lowers the balances that the trades before it seem to have had. */
function withLowest(state: AccountState, known: Withdrawals, startBalance: number): Withdrawals {
  const latest = known.taken.at(-1);
  if (!latest || !state.matched) return known;
  const lowest = Math.min(
    latest.lowest,
    lowestToday(state, startBalance, latest.at),
    lowestWhileOff(state, startBalance, latest),
  );
  const followed = {
    ...latest,
    lowest,
    followedTo: { date: state.day.date, realizedPnl: state.realizedPnl },
  };
  return isSame(followed, latest) ? known : { ...known, taken: known.taken.with(-1, followed) };
}

export function withdrawalsAfter(event: AccountEvent, state: AccountState, before: Withdrawals): Withdrawals {
  const gap = settledGap(state, before);
  if (gap === null || state.startBalance === null) return before;
  const balance = addMoney(state.startBalance, state.realizedPnl);
  let known = withOpenGap(state, before, gap);

  if (event.type === 'history.read' && event.checked) {
    const isSure = isRipe(state, known) && state.matched && state.balance === balance;
    const taken = isSure ? takenAfter(state, known, gap, balance) : known.taken;
    known = { ...known, taken, open: isSure ? null : known.open, checkedAt: state.now };
  }
  const bringsTrades = FILL_EVENTS.includes(event.type);
  return bringsTrades && !matters(gap, before, state.now)
    ? withLowest(state, known, state.startBalance)
    : known;
}
