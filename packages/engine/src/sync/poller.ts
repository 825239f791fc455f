/**
 * The periodic reconciliation. One call shows every balance, and every fill moves a balance, so it tells which
 * accounts need reading at once. Orders move none, so the accounts are also read in turn, as fast as the budget allows.
 * Turns come halfway between polls, so that a connection that has died is found twice as soon, at no cost.
 */
import { type Account, type AccountState, addMoney, netResultOf, type Rows } from '@riskrail/core';
import { CALLS_PER_READ } from '../guard/account-reader.js';
import type { Context } from '../guard/context.js';
import type { Guard } from '../guard/guard.js';
import { isBacktest } from '../time/step.js';
import type { Roster } from './roster.js';

const POLL_MS = 5_000;
/** A broker in the same process drops no rows. */
const BACKTEST_POLL_MS = 3_600_000;
/** The rest of the budget is for exits, for confirming them, and for a bot that shares the login. */
const POLLING_SHARE = 0.35;
const SHARE_WITHOUT_STREAM = 0.45;
/** Reads in turn leave this share unspent for a bot's orders, until an account has waited too long for its turn. */
const SPARE_SHARE = 0.15;
const OVERDUE_MS = 30_000;
/** A turn is for finding orders, so unless the budget is ample it is skipped when enforcement has just read those. */
const ORDERS_FRESH_MS = 15_000;
const AMPLE_SHARE = 0.4;
/** After this long, a turn no longer waits for what is set aside for exits. */
const LONG_OVERDUE_MS = 90_000;
/** An exposed or locked account's turn comes this many times as often as an idle one's. */
const EXPOSED_WEIGHT = 10;
const DORMANT_WEIGHT = 0.1;
/** A balance may be this much older than the stream's trades. */
const BALANCE_LAG_MS = 2_000;
const MIN_RECONCILE_GAP_MS = 1_000;

/** An account whose last read failed, wholly or in part, may hold anything. */
function mayHoldSomething({ state, reader }: Guard): boolean {
  const known = state.positions.length + state.orders.length + state.tasks.length;
  return known > 0 || reader.error !== null || reader.missesPositions;
}

/** The firm has shut it, as it has every failed evaluation, and it holds nothing. */
function isDormant(guard: Guard): boolean {
  return guard.state.canTrade === false && !mayHoldSomething(guard);
}

function isExposed(guard: Guard): boolean {
  return mayHoldSomething(guard) || (guard.state.locks.length > 0 && !isDormant(guard));
}

function weightOf(guard: Guard): number {
  if (isDormant(guard)) return DORMANT_WEIGHT;
  return isExposed(guard) ? EXPOSED_WEIGHT : 1;
}

/** It may have missed something. An account whose reads fail waits its turn, so that it cannot use up the budget. */
function isPressing({ reader }: Guard): boolean {
  return reader.isBehind && !reader.isFailing;
}

/** Whether the known trades add up to the balance, with or without those made since `lagsFrom`. */
function explains(
  { startBalance, realizedPnl, trades, day }: AccountState,
  balance: number,
  lagsFrom: number,
): boolean {
  if (startBalance === null) return false;
  let expected = addMoney(startBalance, realizedPnl);
  for (let index = trades.length - 1; expected !== balance; index--) {
    const trade = trades[index];
    if (!trade || trade.at < Math.max(lagsFrom, day.start)) return false;
    if (!trade.voided) expected = addMoney(expected, -netResultOf(trade));
  }
  return true;
}

export class Poller {
  readonly #context: Context;
  readonly #roster: Roster;
  /** The accounts whose balance the known trades do not add up to. */
  readonly #unexplained = new Set<Guard>();
  /** Calls that reads in turn may still make. */
  #credit = 0;
  #polling = false;
  #isHurried = false;
  #reconciledAt = 0;
  #cancelTimer: (() => void) | null = null;
  #cancelTurns = (): void => {};

  constructor(context: Context, roster: Roster) {
    this.#context = context;
    this.#roster = roster;
  }

  start(): void {
    this.#schedule(this.#intervalMs());
  }

  stop(): void {
    this.#cancelTimer?.();
    this.#cancelTimer = null;
    this.#cancelTurns();
  }

  /** Something may have been missed on any account: polls now, and reads them all. */
  reconcile(): void {
    for (const guard of this.#roster.guards()) guard.reader.noteGap();
    if (!this.#cancelTimer) return;
    const now = this.#context.clock.now();
    const waitMs = MIN_RECONCILE_GAP_MS - Math.abs(now - this.#reconciledAt);
    if (waitMs > 0) {
      // The timer is set once: a flood of doubts must not keep putting it off.
      if (!this.#isHurried) this.#schedule(waitMs);
      this.#isHurried = true;
      return;
    }
    this.#reconciledAt = now;
    this.#schedule(this.#intervalMs());
    this.#readInNeed();
    void this.#poll();
  }

  /** Reads every balance and `canTrade`. */
  async readBalances(): Promise<void> {
    const { broker, clock, connections } = this.#context;
    const at = clock.now();
    const revisions = new Map(this.#roster.guards().map(({ state }) => [state.id, state.revision]));
    const result = await broker.accounts('verify');
    if (!this.#cancelTimer) return;
    const wasDown = !connections.isRestUp;
    connections.noteRest(result.isErr() ? result.error : null);
    for (const { reader } of this.#roster.guards()) reader.isBalanceExplained = false;
    if (result.isErr()) return;
    if (wasDown) for (const guard of this.#roster.guards()) guard.reader.noteGap();
    this.takeBalances(result.value, { at, revisions });
  }

  /** @param begun when the read began, and each account's revision then */
  takeBalances(accounts: Rows<Account>, begun: { at: number; revisions: ReadonlyMap<number, number> }): void {
    const { clock, connections, setAside } = this.#context;
    const lagsFrom = connections.gatewayNow() - (clock.now() - begun.at) - BALANCE_LAG_MS;
    this.#roster.noteAccounts(accounts);
    for (const account of accounts.rows) {
      const guard = this.#roster.byId.get(account.id);
      if (!guard) continue;
      const read = { at: begun.at, revision: begun.revisions.get(account.id) ?? guard.state.revision };
      guard.dispatch({ type: 'account.updated', at: clock.now(), account, read });
      const { balance } = account;
      guard.reader.isBalanceExplained = balance !== null && explains(guard.state, balance, lagsFrom);
      if (balance === null || guard.reader.isBalanceExplained) this.#unexplained.delete(guard);
      else this.#unexplained.add(guard);
    }
    setAside.accounts = this.#roster.guards().filter((guard) => !isDormant(guard)).length;
  }

  #isStreaming(): boolean {
    return this.#context.connections.streams.user === 'up';
  }

  #callsPerMs(): number {
    const { limit, windowMs } = this.#context.broker.budget();
    return (limit * (this.#isStreaming() ? POLLING_SHARE : SHARE_WITHOUT_STREAM)) / windowMs;
  }

  /** Longer than usual only when a small share of the budget could not pay for it. */
  #intervalMs(): number {
    return Math.max(isBacktest(this.#context.broker) ? BACKTEST_POLL_MS : POLL_MS, 2 / this.#callsPerMs());
  }

  #schedule(delayMs: number): void {
    const { clock } = this.#context;
    this.#cancelTimer?.();
    this.#cancelTurns();
    this.#isHurried = false;
    this.#cancelTurns = clock.after(delayMs / 2, () => {
      const earned = this.#callsPerMs() * delayMs;
      this.#credit = Math.min(this.#credit + earned, earned + CALLS_PER_READ);
      this.#readInTurn();
    });
    this.#cancelTimer = clock.after(delayMs, () => {
      if (this.#isHurried) this.#reconciledAt = clock.now();
      this.#schedule(this.#intervalMs());
      void this.#poll();
    });
  }

  async #poll(): Promise<void> {
    // A call for the balances that hangs holds up one round of reads at most.
    if (!this.#polling) {
      this.#polling = true;
      this.#credit--;
      await this.readBalances();
      this.#polling = false;
    }
    if (this.#cancelTimer) this.#readInNeed();
  }

  #waitedMs({ reader }: Guard): number {
    return Math.abs(this.#context.clock.now() - reader.lastTriedAt);
  }

  #byUrgency(): Guard[] {
    const urgencyOf = (guard: Guard): number => this.#waitedMs(guard) * weightOf(guard);
    return this.#roster
      .guards()
      .sort(
        (a, b) => Number(b.reader.isOwedLook) - Number(a.reader.isOwedLook) || urgencyOf(b) - urgencyOf(a),
      );
  }

  /** Reads the accounts that have missed something, or may have. */
  #readInNeed(): void {
    let affordable = this.#context.broker.budget().remainingForReads;
    for (const guard of this.#byUrgency()) {
      const { reader } = guard;
      const hasMissedFill = !reader.isFailing && this.#unexplained.delete(guard);
      const mustCatchUp = isPressing(guard) && !reader.isReading;
      // Until an account has caught up, a breach on its open P&L waits.
      const isUrgent = hasMissedFill || (mustCatchUp && guard.state.positions.length > 0);
      if (!isUrgent && !(mustCatchUp && affordable >= CALLS_PER_READ)) continue;
      affordable -= CALLS_PER_READ;
      void reader.read('full', isUrgent ? 'verify' : 'normal');
    }
  }

  #readInTurn(): void {
    let spent = 0;
    for (const guard of this.#byUrgency()) {
      const { reader } = guard;
      const calls = reader.callsPerLook;
      if (reader.isReading || spent + calls > this.#affordableFor(guard)) continue;
      if (!reader.isOwedLook && !this.#spendCredit(calls)) continue;
      spent += calls;
      this.#unexplained.delete(guard);
      void reader.read('look', 'normal');
    }
  }

  /** How many requests the budget has for this account's turn. The longer that has waited, the less is kept from it. */
  #affordableFor(guard: Guard): number {
    const { broker, clock, setAside } = this.#context;
    const { limit, remainingForReads } = broker.budget();
    const { reader } = guard;
    if (reader.isBehind || this.#unexplained.has(guard)) return remainingForReads;

    const waitedMs = this.#waitedMs(guard);
    const isOverdue = reader.isOwedLook || (isExposed(guard) && waitedMs >= OVERDUE_MS);
    const hasFreshOrders = Math.abs(clock.now() - reader.ordersReadAt) < ORDERS_FRESH_MS;
    if (hasFreshOrders && !isOverdue && remainingForReads < limit * AMPLE_SHARE) return 0;
    const affordable = remainingForReads - (isOverdue ? 0 : limit * SPARE_SHARE);
    // Without the stream, these reads are what finds a breach.
    const canWait = this.#isStreaming() && (waitedMs < LONG_OVERDUE_MS || isDormant(guard));
    return canWait ? Math.min(affordable, setAside.spare()) : affordable;
  }

  #spendCredit(calls: number): boolean {
    if (this.#credit < CALLS_PER_READ) return false;
    this.#credit -= calls;
    return true;
  }
}
