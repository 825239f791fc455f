import {
  type AccountState,
  formatMoney,
  type Position,
  type Quote,
  type Rule,
  silentLogger,
  step,
} from '@riskrail/core';
import { Enforcer } from './enforcer.js';

const nothing = (): void => {};
const unanswered = (): Promise<never> => new Promise(nothing);

/** The built-in rules that a falling price breaks. No rule of another name is shown a price that did not happen. */
const LOSS_RULES = ['daily_realized_loss', 'daily_unrealized_loss', 'profit_giveback', 'trailing_drawdown'];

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

function ruinousQuoteFor({ contractId, size, averagePrice, prices, lastFillAt }: Position): Quote {
  const last = size > 0 ? averagePrice / 2 : averagePrice * 2;
  const at = Math.max(prices.lastAt, prices.bookAt, lastFillAt);
  return { contractId, last, bid: last, ask: last, at };
}

/**
 * Flattens a copy of the state against a broker that does nothing, and throws the result away. V8 compiles a function
 * when it is first called and drops the code of one that stays unused, so a real breach would otherwise wait for that.
 */
export function rehearse(current: AccountState, rules: readonly Rule[]): void {
  const { now, positions } = current;
  const lossRules = rules.filter(({ name }) => LOSS_RULES.includes(name));
  const quote = positions[0] && ruinousQuoteFor(positions[0]);
  const ruined = quote ? step(current, { type: 'quote.updated', at: now, quote }, lossRules).state : current;
  let { state } = step(ruined, { type: 'clock.tick', at: now }, [ALWAYS_BROKEN]);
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
  enforcer.catchUp();
}
