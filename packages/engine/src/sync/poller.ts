/**
 * The periodic reconciliation. One call shows every balance, and every fill moves a balance, so it tells which
 * accounts need reading at once. Orders move none, so the accounts are also read in turn, as fast as the budget allows.
 */
import { type Account, addMoney, type Budget, type Rows } from '@riskrail/core';
import type { Context } from '../guard/context.js';
import type { Guard } from '../guard/guard.js';
import type { Roster } from './roster.js';

const POLL_MS = 5_000;
/** The rest of the budget is for exits, for confirming them, and for a bot that shares the login. */
const POLLING_SHARE = 0.45;
const CALLS_PER_READ = 3;
/** Reads in turn leave this share unspent for a bot's orders, until an account has waited too long for its turn. */
const SPARE_SHARE = 0.15;
const OVERDUE_MS = 30_000;
/** An exposed or locked account's turn comes this many times as often as an idle one's. */
const EXPOSED_WEIGHT = 10;
const MIN_RECONCILE_GAP_MS = 1_000;

/** An account whose last read failed, wholly or in part, may hold anything. */
function isExposed({ state, reader }: Guard): boolean {
  const known = state.positions.length + state.orders.length + state.locks.length + state.tasks.length;
  return known > 0 || reader.error !== null || reader.missesPositions;
}

/** It may have missed something. An account whose reads fail waits its turn, so that it cannot use up the budget. */
function isPressing({ reader }: Guard): boolean {
  return reader.isBehind && !reader.isFailing;
}

function callsPerMs({ limit, windowMs }: Budget): number {
  return (limit * POLLING_SHARE) / windowMs;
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
    this.#readAccountsInNeed(true);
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
    if (result.isErr()) return;
    if (wasDown) for (const guard of this.#roster.guards()) guard.reader.noteGap();
    this.takeBalances(result.value, { at, revisions });
  }

  /** @param begun when the read began, and each account's revision then */
  takeBalances(accounts: Rows<Account>, begun: { at: number; revisions: ReadonlyMap<number, number> }): void {
    this.#roster.noteAccounts(accounts);
    for (const account of accounts.rows) {
      const guard = this.#roster.byId.get(account.id);
      if (!guard) continue;
      const read = { at: begun.at, revision: begun.revisions.get(account.id) ?? guard.state.revision };
      guard.dispatch({ type: 'account.updated', at: this.#context.clock.now(), account, read });
      const { startBalance, realizedPnl } = guard.state;
      const isExplained =
        account.balance === null || addMoney(account.balance, -realizedPnl) === startBalance;
      if (isExplained) this.#unexplained.delete(guard);
      else this.#unexplained.add(guard);
    }
  }

  /** Longer than usual only when a small share of the budget could not pay for it. */
  #intervalMs(): number {
    return Math.max(POLL_MS, 2 / callsPerMs(this.#context.broker.budget()));
  }

  #schedule(delayMs: number): void {
    this.#cancelTimer?.();
    this.#isHurried = false;
    this.#cancelTimer = this.#context.clock.after(delayMs, () => {
      const intervalMs = this.#intervalMs();
      const earned = callsPerMs(this.#context.broker.budget()) * delayMs;
      this.#credit = Math.min(this.#credit + earned, earned + CALLS_PER_READ);
      if (this.#isHurried) this.#reconciledAt = this.#context.clock.now();
      this.#schedule(intervalMs);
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
    if (this.#cancelTimer) this.#readAccountsInNeed(false);
  }

  #readAccountsInNeed(onlyBehind: boolean): void {
    const { broker, clock } = this.#context;
    const now = clock.now();
    const waitedMs = (guard: Guard): number => Math.abs(now - guard.reader.lastTriedAt);
    const urgencyOf = (guard: Guard): number => waitedMs(guard) * (isExposed(guard) ? EXPOSED_WEIGHT : 1);
    const waiting = this.#roster
      .guards()
      .sort((a, b) => Number(isPressing(b)) - Number(isPressing(a)) || urgencyOf(b) - urgencyOf(a));

    const { limit, remainingForReads } = broker.budget();
    let affordable = remainingForReads;
    for (const guard of waiting) {
      const { reader } = guard;
      const isUnexplained = this.#unexplained.delete(guard);
      const hasMissedFill = isUnexplained && !reader.isFailing;
      if (!hasMissedFill) {
        const isOwed =
          isUnexplained || isPressing(guard) || (isExposed(guard) && waitedMs(guard) >= OVERDUE_MS);
        const spare = isOwed ? 0 : limit * SPARE_SHARE;
        if (reader.isReading || affordable - spare < CALLS_PER_READ) continue;
        if (!isPressing(guard) && (onlyBehind || !this.#spendCredit())) continue;
      }
      affordable -= CALLS_PER_READ;
      void reader.read('full', hasMissedFill ? 'verify' : 'normal');
    }
  }

  #spendCredit(): boolean {
    if (this.#credit < CALLS_PER_READ) return false;
    this.#credit -= CALLS_PER_READ;
    return true;
  }
}
