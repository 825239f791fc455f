import { type AccountState, formatMoney, type Rule, silentLogger, step } from '@riskrail/core';
import { Enforcer } from './enforcer.js';

const nothing = (): void => {};
const unanswered = (): Promise<never> => new Promise(nothing);

const ALWAYS_BROKEN: Rule = {
  name: 'rehearsal',
  mode: 'enforce',
  options: {},
  description: 'Locks the account, in a copy of its state',
  onQuotes: false,
  needs: [],
  warnings: [],
  remember: null,
  usage: () => [],
  evaluate: (_event, { realizedPnl, day }) => ({
    rule: 'rehearsal',
    kind: 'breach',
    reason: formatMoney(realizedPnl),
    goals: [{ type: 'flat' }, { type: 'lock', kind: 'lockout', until: day.end }],
  }),
};

/**
 * Flattens a copy of the state against a broker that does nothing, and throws the result away. V8 compiles a function
 * when it is first called and drops the code of one that stays unused, which would cost a first breach 10 ms.
 */
export function rehearse(current: AccountState, _rules?: readonly Rule[]): void {
  const { now } = current;
  let { state } = step(current, { type: 'clock.tick', at: now }, [ALWAYS_BROKEN]);
  const enforcer = new Enforcer({
    broker: {
      closePosition: unanswered,
      cancelOrder: unanswered,
      modifyOrder: unanswered,
      placeOrder: unanswered,
      budget: () => ({ limit: 1, windowMs: 1, remaining: 1, remainingForReads: 1 }),
    },
    clock: { now: () => now, after: () => nothing },
    logger: silentLogger,
    state: () => state,
    dispatch(event) {
      ({ state } = step(state, event, []));
    },
    read: unanswered,
    emit: nothing,
    fault: nothing,
    closing: nothing,
  });
  enforcer.run();
}
