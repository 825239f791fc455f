import {
  type AccountState,
  findPosition,
  type Lock,
  lockCovers,
  type Rule,
  type Schedule,
  step,
  symbolIn,
} from '@riskrail/core';
import { newsGuard, sessionBlockOutside, symbolBlocks } from '@riskrail/rules';
import { type Fill, type Moment, sizeOf } from '../history/fills.js';
import type { Lot } from '../history/history.js';
import { openPaperAccount, type PaperAccount } from './paper-account.js';
import type { Breach } from './report.js';

export interface GuardOptions {
  readonly rules: readonly Rule[];
  readonly schedule: Schedule;
  readonly balance: number | null;
  readonly onProgress?: (share: number) => void;
}

export interface GuardedRun {
  /** Each with the trading day on which it came. */
  readonly breaches: readonly { readonly date: string; readonly breach: Breach }[];
  /** The lock that each lot ran into. */
  readonly prevented: ReadonlyMap<Lot, Lock>;
  /** The rule that would have closed each lot. */
  readonly forceClosed: ReadonlyMap<Lot, string>;
}

const MINUTE_MS = 60_000;
/** Sessions repeat each week, so a position that a week of minutes has not closed is safe from the clock. */
const MAX_WATCHED_MS = 7 * 24 * 60 * MINUTE_MS;
const MOMENTS_PER_PROGRESS = 2_000;
/** These lock a symbol only once it is in play, so an entry has to be put to them first. */
const SYMBOL_RULES = [sessionBlockOutside.ruleName, symbolBlocks.ruleName, newsGuard.ruleName];
const CLOCK_RULES = [sessionBlockOutside.ruleName, newsGuard.ruleName];

function lockAgainst(state: AccountState, fill: Fill, symbolRules: readonly Rule[]): Lock | undefined {
  const { contractId, side, lots } = fill;
  const covers = (lock: Lock): boolean => lockCovers(lock, symbolIn(state, contractId));
  const held = state.locks.find(covers);
  if (held || symbolRules.length === 0) return held;
  const order = { accountId: state.id, contractId, side, type: 'market', size: sizeOf(lots) } as const;
  return step(state, { type: 'order.proposed', at: state.now, order }, symbolRules).state.locks.find(covers);
}

/** The excess is taken to be the newest lots. */
function noteForcedCloses(account: PaperAccount, forceClosed: Map<Lot, string>): void {
  const state = account.state();
  // The gateway reports one exit order lot by lot, so its later lots are already on their way out.
  const latestOrderId = state.executions.at(-1)?.orderId;
  const isOpenToForce = (lot: Lot): boolean =>
    !forceClosed.has(lot) && (!lot.orderIds || lot.orderIds.exit !== latestOrderId);
  for (const task of state.tasks) {
    const position = task.type === 'size' ? findPosition(state, task.position) : undefined;
    if (!position || task.type !== 'size' || task.maxSize === null) continue;
    const lots = account.lotsIn(position.contractId).filter(isOpenToForce);
    let excess = sizeOf(lots) - task.maxSize;
    for (const lot of lots.reverse()) {
      if (excess <= 0) break;
      forceClosed.set(lot, task.rule);
      excess -= lot.size;
    }
  }
}

/**
 * Plays the fills through the rules. A lot that is entered under a lock never happens. A lot that would have been
 * closed by force is noted, and runs on to its real exit, since no other price is known.
 */
export function runGuarded(moments: readonly Moment[], options: GuardOptions): GuardedRun {
  const breaches: { date: string; breach: Breach }[] = [];
  const prevented = new Map<Lot, Lock>();
  const forceClosed = new Map<Lot, string>();
  const watchesClock = options.rules.some((rule) => CLOCK_RULES.includes(rule.name));
  const symbolRules = options.rules.filter((rule) => SYMBOL_RULES.includes(rule.name));

  const account = openPaperAccount({
    ...options,
    startAt: moments[0]?.at ?? 0,
    onStep({ type }, before, { state, events }) {
      // A session that ends while the account is flat is no news. It is reported if it comes to stop a trade.
      if (before.positions.length === 0 && type !== 'trade.executed' && type !== 'position.updated') return;
      for (const event of events) {
        if (event.type !== 'rule.violated') continue;
        const { at, rule, reason, mode } = event;
        breaches.push({ date: state.day.date, breach: { at, rule, reason, mode } });
      }
    },
  });

  const isAtRisk = (): boolean =>
    account
      .state()
      .positions.some(({ contractId }) => account.lotsIn(contractId).some((lot) => !forceClosed.has(lot)));

  function waitUntil(at: number): void {
    const { now } = account.state();
    const end = watchesClock ? Math.min(at, now + MAX_WATCHED_MS) : now;
    for (let minute = now - (now % MINUTE_MS) + MINUTE_MS; minute < end && isAtRisk(); minute += MINUTE_MS) {
      account.tick(minute);
      noteForcedCloses(account, forceClosed);
    }
    account.tick(at);
  }

  function play(fill: Fill, at: number): void {
    const lock = fill.opens ? lockAgainst(account.state(), fill, symbolRules) : undefined;
    if (lock) for (const lot of fill.lots) prevented.set(lot, lock);
    const lots = fill.lots.filter((lot) => !prevented.has(lot));
    if (lots.length > 0) account.fill({ ...fill, lots }, at);
  }

  for (const [index, { at, fills }] of moments.entries()) {
    if ((index + 1) % MOMENTS_PER_PROGRESS === 0) options.onProgress?.(index / moments.length);
    waitUntil(at);
    for (const fill of fills) play(fill, at);
    // Only now: what the trader closed in this same instant needed no force.
    noteForcedCloses(account, forceClosed);
    if (account.state().tasks.some((task) => task.metAt !== null)) account.read(at);
  }
  return { breaches, prevented, forceClosed };
}
