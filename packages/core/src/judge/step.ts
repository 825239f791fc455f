import type { AccountEvent } from '../account/account-event.js';
import type { Action, Mode } from '../account/action.js';
import { isClosingTask } from '../account/holdings.js';
import { withLedger } from '../account/ledger.js';
import type { RiskEvent } from '../account/risk-event.js';
import type { AccountState, Imposed } from '../account/state.js';
import { withUpkeep } from '../goals/upkeep.js';
import { kept } from '../lists.js';
import { reduce } from '../reduce.js';
import { askRule, failureOf } from './ask-rule.js';
import { enforcementEvents, lockEvents, recordEvents } from './changes.js';
import { newsFrom, withoutLocksOf } from './discovery.js';
import { knownState, onKnownHoldings } from './known-holdings.js';
import { withEffectsNoted, withoutDisproved } from './quote-effects.js';
import type { Rule } from './rule.js';
import { withScheduledLocksAsInfo } from './scheduled-locks.js';
import { announcementsOf, applyVerdict, isUntroubled } from './verdict.js';

export interface Step {
  readonly state: AccountState;
  /** What to tell listeners. */
  readonly events: readonly RiskEvent[];
}

const NO_EVENTS: readonly RiskEvent[] = [];

/** Drops what only lasts while a rule is on, for the rules that no longer are in this mode. */
function withoutRetired(imposed: Imposed, rules: readonly Rule[], mode: Mode): Imposed {
  const isOn = ({ rule: name }: { rule: string }): boolean =>
    rules.some((rule) => rule.name === name && rule.mode === mode);
  const isReal = mode === 'enforce';
  const locks = kept(imposed.locks, (lock) => (isReal && !lock.standing) || isOn(lock));
  const tasks = kept(imposed.tasks, (task) => (isReal && isClosingTask(task)) || isOn(task));
  return locks === imposed.locks && tasks === imposed.tasks ? imposed : { locks, tasks };
}

function withRules(state: AccountState, rules: readonly Rule[]): AccountState {
  const { locks, tasks } = withoutRetired(state, rules, 'enforce');
  const observed = withoutRetired(state.ledger.observed, rules, 'observe');
  return withLedger({ ...state, locks, tasks }, { observed, confirming: {} });
}

/** Every rule is asked about the same state, so their order does not matter. */
function judge(reduced: AccountState, event: AccountEvent, rules: readonly Rule[]): Step {
  let asked = reduced;
  let state = reduced;
  let events = NO_EVENTS;
  const isQuote = event.type === 'quote.updated';
  const wasUntroubled = isUntroubled(reduced, event);
  for (const rule of rules) {
    if (isQuote && !rule.onQuotes) continue;
    let action: Action | null;
    try {
      const remembered = rule.remember?.(event, knownState(asked, event), rules);
      if (rule.remember && remembered !== asked.memory[rule.name]) {
        const earlier = asked.memory[rule.name];
        const memory = { ...asked.memory, [rule.name]: remembered };
        asked = { ...asked, memory };
        state = { ...state, memory };
        const discovery = rule.discover?.(asked, earlier);
        if (discovery?.endsLocks) state = withoutLocksOf(state, rule);
        if (discovery) events = [...events, ...newsFrom(discovery, state, rule)];
      }
      action = onKnownHoldings(asked, event, rule.name, (view) => askRule(rule, event, view, rules));
    } catch (thrown) {
      action = failureOf(rule, thrown);
    }
    if (!action && wasUntroubled) continue;
    const outcome = applyVerdict(state, rule, action, event);
    state = outcome.state;
    if (action && outcome.announce) events = [...events, ...announcementsOf(state, rule, action)];
  }
  return { state: withEffectsNoted(reduced, state, event), events };
}

/**
 * One event, all the way through: `reduce`, then every rule, then their goals merged into the state's locks and tasks.
 * It is pure, and live trading, replay and tests all run it.
 */
export function step(before: AccountState, event: AccountEvent, rules: readonly Rule[]): Step {
  const reduced = reduce(before, event);
  if (reduced === before) return { state: before, events: NO_EVENTS };

  const rulesMayDiffer = event.type === 'rules.changed' || !before.loaded;
  // The note of a close tells a rule nothing.
  const isJudged = reduced.loaded && event.type !== 'close.sent';
  const judged = isJudged
    ? judge(
        withoutDisproved(rulesMayDiffer ? withRules(reduced, rules) : reduced, event, rules),
        event,
        rules,
      )
    : { state: reduced, events: NO_EVENTS };
  const imposedMore = judged.state.locks !== reduced.locks || judged.state.tasks !== reduced.tasks;
  if (event.type === 'quote.updated' && !imposedMore && reduced.day === before.day) return judged;

  const state = imposedMore ? withUpkeep(judged.state, event) : judged.state;
  const events = [
    ...recordEvents(before, reduced, event),
    ...lockEvents(before, reduced, event.type === 'unlock.requested' ? event.by : 'time'),
    ...judged.events,
    ...lockEvents(reduced, state, 'rule'),
    ...enforcementEvents(before, state, event),
  ];
  return { state, events: withScheduledLocksAsInfo(events, state) };
}
