/** Calls a rule's code, which may be a user's: whatever it throws or gets wrong becomes a `problem` of that rule alone. */
import type { AccountEvent } from '../account/account-event.js';
import type { Action, Goal } from '../account/action.js';
import type { AccountState } from '../account/state.js';
import { messageOf } from '../ports/failure.js';
import type { Rule } from './rule.js';

const KINDS: readonly string[] = ['breach', 'warning', 'adjust', 'problem'];

function isSound(goal: Goal): boolean {
  switch (goal.type) {
    case 'flat':
      return goal.symbol === undefined || typeof goal.symbol === 'string';
    case 'size':
      return (
        typeof goal.position.contractId === 'string' && Number.isInteger(goal.maxSize) && goal.maxSize >= 0
      );
    case 'fit':
      return typeof goal.position.contractId === 'string';
    case 'cancel':
      return Number.isInteger(goal.orderId);
    case 'stop':
    case 'target':
      return typeof goal.position.contractId === 'string' && Number.isFinite(goal.price);
    case 'lock':
      return (
        (goal.kind === 'lockout' || goal.kind === 'cooldown') &&
        (goal.symbol === undefined || typeof goal.symbol === 'string') &&
        (goal.until === null ||
          (typeof goal.until === 'number' && !Number.isNaN(new Date(goal.until).getTime())))
      );
    default:
      return false;
  }
}

/** Refuses what an async function returns, and keeps its rejection from ending the process. */
export function synchronous<Value>(returned: Value): Value {
  if (!(returned instanceof Promise)) return returned;
  returned.catch(() => {});
  throw new TypeError('it returned a promise, and rules must be synchronous');
}

function checked(rule: Rule, action: Action): Action {
  if (!KINDS.includes(action.kind) || typeof action.reason !== 'string' || !Array.isArray(action.goals)) {
    throw new TypeError('it must return null or an action with a kind, a reason and goals');
  }
  if (action.confirm && !Array.isArray(action.confirm)) {
    throw new TypeError('its `confirm` must be a list of account ids');
  }
  for (const goal of action.goals) {
    if (!isSound(goal)) throw new TypeError(`it returned an invalid goal: ${JSON.stringify(goal)}`);
  }
  return action.rule === rule.name ? action : { ...action, rule: rule.name };
}

export function failureOf(rule: Rule, thrown: unknown): Action {
  return {
    rule: rule.name,
    kind: 'problem',
    reason: `The rule ${rule.name} failed: ${messageOf(thrown)}`,
    goals: [],
  };
}

/** @throws what the rule throws, and a TypeError for what it gets wrong. `failureOf` makes an action of either. */
export function askRule(
  rule: Rule,
  event: AccountEvent,
  state: AccountState,
  rules: readonly Rule[],
): Action | null {
  const action = rule.evaluate(event, state, rules);
  return action ? checked(rule, synchronous(action)) : null;
}
