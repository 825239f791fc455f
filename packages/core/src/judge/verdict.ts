/** Acts on what one rule has said: imposes its goals, and decides whether it is news. */

import type { AccountEvent } from '../account/account-event.js';
import type { Action } from '../account/action.js';
import { withLedger } from '../account/ledger.js';
import type { RiskEvent } from '../account/risk-event.js';
import type { AccountState, Imposed } from '../account/state.js';
import { isLockOf, withGoals } from '../goals/impose.js';
import { waiverAfter } from '../goals/waivers.js';
import { isEmpty, kept, withEntry } from '../lists.js';
import type { Rule } from './rule.js';

/** A figure that hovers round its warning level is announced again only after this long on the safe side. */
const REARM_MS = 60_000;
const FRESH_READ_MS = 100;

export interface Outcome {
  readonly state: AccountState;
  readonly announce: boolean;
}

function imposedBy(state: AccountState, rule: Rule): Imposed {
  return rule.mode === 'enforce' ? state : state.ledger.observed;
}

function withImposed(state: AccountState, rule: Rule, { locks, tasks }: Imposed): AccountState {
  const before = imposedBy(state, rule);
  if (locks === before.locks && tasks === before.tasks) return state;
  return rule.mode === 'enforce'
    ? { ...state, locks, tasks }
    : withLedger(state, { observed: { locks, tasks } });
}

function withoutUnaskedLocks(state: AccountState, rule: Rule, action: Action | null): AccountState {
  const imposed = imposedBy(state, rule);
  // A rule that failed has not said that the cause is gone.
  if (imposed.locks.length === 0 || action?.kind === 'problem') return state;
  const locks = kept(
    imposed.locks,
    (lock) =>
      lock.rule !== rule.name ||
      !lock.standing ||
      (action?.goals.some((goal) => isLockOf(lock, rule.name, goal)) ?? false),
  );
  return withImposed(state, rule, { locks, tasks: imposed.tasks });
}

function withNotice(state: AccountState, rule: Rule, action: Action | null): AccountState {
  const earlier = state.ledger.notices[rule.name];
  let notice = earlier;
  if (action) {
    const { kind, reason, cause = null } = action;
    const continues = earlier?.kind === kind && earlier.cause === cause && earlier.quietSince === null;
    if (!continues) notice = { kind, cause, reason, quietSince: null };
  } else if (earlier?.quietSince === null) {
    notice = { ...earlier, quietSince: state.now };
  } else if (earlier && Math.abs(state.now - earlier.quietSince) >= REARM_MS) {
    // An unlock takes the cause that it waives from the notice.
    if (!state.locks.some((lock) => lock.rule === rule.name)) notice = undefined;
  }
  return notice === earlier
    ? state
    : withLedger(state, { notices: withEntry(state.ledger.notices, rule.name, notice) });
}

function withConfirming(
  state: AccountState,
  rule: Rule,
  wait: AccountState['ledger']['confirming'][string] | undefined,
): AccountState {
  const confirming = withEntry(state.ledger.confirming, rule.name, wait);
  return confirming === state.ledger.confirming ? state : withLedger(state, { confirming });
}

/** The state with the rule waiting for fresh reads, or null when it has had them. */
function awaitingReads(
  state: AccountState,
  rule: Rule,
  accountIds: readonly number[],
  event: AccountEvent,
): AccountState | null {
  const waiting = state.ledger.confirming[rule.name];
  const isSameWait =
    waiting !== undefined && waiting.since <= state.now && `${waiting.accountIds}` === `${accountIds}`;
  // A read that raises the question also answers it, unless it is so old that the cause may be younger.
  const isFreshRead = event.type === 'account.read' && state.now - event.read.at <= FRESH_READ_MS;
  const askedAt = isFreshRead ? event.read.at : state.now;
  const wait = isSameWait ? waiting : { since: askedAt, accountIds };
  // Reads and the question can share a millisecond, so the answer must also come with a read.
  // One with unreadable rows confirms nothing: the missing stop may be among them.
  const isWhole = event.type === 'account.read' && event.openOrders.complete && event.positions.complete;
  const bringsRead = isWhole || (isSameWait && event.type === 'peers.updated');
  const readAtOf = (id: number): number =>
    id === state.id ? state.ledger.readAt : (state.peers.find((peer) => peer.id === id)?.readAt ?? 0);
  return bringsRead && accountIds.every((id) => readAtOf(id) >= wait.since)
    ? null
    : withConfirming(state, rule, wait);
}

function countBesideCancels({ locks, tasks }: Imposed): number {
  return tasks.reduce((count, task) => (task.type === 'cancel' ? count : count + 1), locks.length);
}

function isNews(state: AccountState, rule: Rule, action: Action, after: Imposed): boolean {
  const before = imposedBy(state, rule);
  const notice = state.ledger.notices[rule.name];
  const sameCause = notice !== undefined && notice.cause === (action.cause ?? null);
  const holdsLock = before.locks.some((lock) => lock.rule === rule.name);
  const added = after.locks.length > before.locks.length || after.tasks.length > before.tasks.length;
  switch (action.kind) {
    case 'adjust':
      return rule.mode === 'observe' && added;
    case 'problem':
      return notice?.kind !== 'problem' || !sameCause;
    case 'warning':
      return !sameCause && !holdsLock;
    case 'breach': {
      const continues = sameCause && notice.kind === 'breach' && notice.quietSince === null;
      // One more order to cancel is more work for the same breach.
      if (continues) return countBesideCancels(after) > countBesideCancels(before);
      if (added) return true;
      const tightened = after.locks !== before.locks || after.tasks !== before.tasks;
      return tightened || !(holdsLock || before.tasks.some((task) => task.rule === rule.name));
    }
  }
}

/** True when no rule has a lock, a waiver, a notice or a wait, so that a verdict of null has nothing to end. */
export function isUntroubled({ locks, ledger }: AccountState, event: AccountEvent): boolean {
  if (locks.length > 0 || ledger.observed.locks.length > 0) return false;
  for (const rule in ledger.notices) {
    // A notice that has gone quiet only waits to be dropped, and the next tick will do for that.
    if (event.type !== 'quote.updated' || ledger.notices[rule]?.quietSince === null) return false;
  }
  return isEmpty(ledger.waivers) && isEmpty(ledger.confirming);
}

export function applyVerdict(
  before: AccountState,
  rule: Rule,
  action: Action | null,
  event: AccountEvent,
): Outcome {
  let state = withoutUnaskedLocks(before, rule, action);
  const earlierWaiver = state.ledger.waivers[rule.name];
  if (earlierWaiver) {
    const waiver = waiverAfter(state, earlierWaiver, action, rule.onQuotes);
    state = withLedger(state, { waivers: withEntry(state.ledger.waivers, rule.name, waiver) });
    if (waiver && action?.kind === 'breach') return { state, announce: false };
  }
  if (!action)
    return { state: withNotice(withConfirming(state, rule, undefined), rule, null), announce: false };

  const imposed = withGoals(imposedBy(state, rule), state, action);
  const announce = isNews(state, rule, action, imposed);
  const next = withImposed(state, rule, imposed);
  const waiting = action.confirm && next !== state ? awaitingReads(state, rule, action.confirm, event) : null;
  if (waiting) return { state: waiting, announce: false };
  return { state: withNotice(withConfirming(next, rule, undefined), rule, action), announce };
}

export function announcementsOf(state: AccountState, rule: Rule, action: Action): RiskEvent[] {
  const { reason, goals, measure, alert } = action;
  const about = { at: state.now, source: 'rules', accountId: state.id, rule: rule.name } as const;
  const { mode } = rule;
  if (action.kind === 'problem')
    return [{ type: 'system.error', severity: 'critical', ...about, code: 'rule_problem', message: reason }];
  if (action.kind !== 'breach')
    return [{ type: 'rule.warning', severity: 'warning', ...about, reason, mode }];

  const severity = mode === 'enforce' ? 'critical' : 'warning';
  const violated: RiskEvent = { type: 'rule.violated', severity, ...about, reason, mode, goals };
  return alert && measure
    ? [violated, { type: alert, severity, ...about, reason, mode, ...measure }]
    : [violated];
}
