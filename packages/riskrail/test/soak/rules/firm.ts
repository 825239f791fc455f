/** The rules that follow a firm's terms, but for its floor. */
import { DAY_MS, FIRST_MONDAY, latest } from '../calendar.js';
import { netOf } from '../checks/book.js';
import { atLeast, atMost, exactly, scaled } from '../span.js';
import { msIn, seconds, soakRule } from './soak-rule.js';

const WEEK_MS = 7 * DAY_MS;
/** What the venue charges for a contract, at most. */
const COSTS = 2.5;

export const weeklyLoss = soakRule({
  name: 'weekly_loss',
  weight: 0.5,
  draw: (dice) => ({ limit: dice.between(20, 150), includeUnrealized: dice.chance(0.5) }),
  judge({ limit, includeUnrealized }, { dayEnd, trades, equity, balance }, find) {
    // A trading day bears the date on which it ends, and Monday's is the first of the week.
    const weekStart = dayEnd - Math.floor(((dayEnd - FIRST_MONDAY) % WEEK_MS) / DAY_MS) * DAY_MS - DAY_MS;
    const realized = trades.filter(({ at }) => at >= weekStart).reduce((sum, trade) => sum + netOf(trade), 0);
    const pnl = includeUnrealized ? scaled(equity, 1, realized - balance) : exactly(realized);
    find.lock(atMost(pnl, -limit), { kind: 'lockout', until: weekStart + WEEK_MS });
  },
});

export const evaluationTarget = soakRule({
  name: 'evaluation_target',
  weight: 0.4,
  draw: (dice) => ({ target: dice.between(15, 80), startingBalance: 50_000 }),
  judge({ target, startingBalance }, { balance, equity, holdings, dayEnd }, find) {
    const held = holdings.reduce((sum, { size }) => sum + Math.abs(size), 0);
    const sure = { low: Math.min(balance, equity.low) - held * COSTS, high: Math.min(balance, equity.high) };
    find.lock(atLeast(sure, startingBalance + target), { kind: 'lockout', until: dayEnd });
  },
});

interface News {
  readonly enforcement?: 'flatten';
  readonly extra: { at: string }[];
  readonly before: string;
  readonly after: string;
  readonly limits: Record<string, number>;
}

export const newsGuard = soakRule({
  name: 'news_guard',
  weight: 0.4,
  draw: (dice, { sittings, edge, markets }): News => ({
    enforcement: 'flatten',
    extra: sittings.map(({ end }) => ({ at: new Date(latest(edge, end)).toISOString() })),
    before: seconds(dice.between(1, 3)),
    after: seconds(dice.between(1, 6)),
    limits: { [dice.pick(markets).symbol]: 0 },
  }),
  judge({ enforcement, extra, before, after, limits }, { now }, find) {
    if (enforcement !== 'flatten') return;
    for (const at of extra.map((release) => Date.parse(release.at))) {
      const until = at + msIn(after);
      if (now < at - msIn(before) || now >= until) continue;
      for (const symbol of Object.keys(limits)) find.lock('certain', { kind: 'lockout', until, symbol });
    }
  },
});
