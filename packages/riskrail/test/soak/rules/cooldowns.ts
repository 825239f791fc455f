import type { VenueTrade } from '../../../../simulator/src/venue/records.js';
import { msIn, type SoakRule, seconds, soakRule } from './soak-rule.js';

/** Orders that close one position this close together are one exit. */
const ONE_EXIT_MS = 2_000;

interface Exit {
  readonly first: VenueTrade;
  readonly orderIds: Set<number>;
  joinsUntil: number;
  lastAt: number;
  result: number;
}

function exitsAmong(trades: readonly VenueTrade[]): Exit[] {
  const exits: Exit[] = [];
  const entryIds = new Set<number>();
  const underWay = new Map<string, Exit>();
  for (const trade of trades) {
    const { contractId, orderId, profitAndLoss, at } = trade;
    if (profitAndLoss === null) {
      // A new entry ends the exit. The rest of one that was already filling does not.
      if (!entryIds.has(orderId)) underWay.delete(contractId);
      entryIds.add(orderId);
      continue;
    }
    const latest = underWay.get(contractId);
    const joins = latest && at <= latest.joinsUntil;
    let exit = exits.find((each) => each.orderIds.has(orderId)) ?? (joins ? latest : undefined);
    if (!exit) {
      exit = { first: trade, orderIds: new Set(), joinsUntil: at, lastAt: at, result: 0 };
      exits.push(exit);
      underWay.set(contractId, exit);
    }
    exit.orderIds.add(orderId);
    if (orderId === exit.first.orderId) exit.joinsUntil = at + ONE_EXIT_MS;
    exit.lastAt = at;
    exit.result += profitAndLoss;
  }
  return exits;
}

export const cooldownAfterLoss = soakRule({
  name: 'cooldown_after_loss',
  draw: (dice) => ({
    tiers: [
      { loss: 20, cooldown: seconds(dice.between(3, 8)) },
      { loss: 50, cooldown: seconds(dice.between(8, 15)) },
    ],
    streak: { losses: dice.pick([2, 3, 50]), cooldown: seconds(dice.between(3, 15)) },
  }),
  judge({ tiers, streak }, { trades, dayStart, now }, find) {
    let inARow = 0;
    let previousAt = 0;
    for (const { first, lastAt, result } of exitsAmong(trades)) {
      if (previousAt < dayStart && first.at >= dayStart) inARow = 0;
      previousAt = first.at;
      inARow = result < 0 ? inARow + 1 : 0;
      const pauses = tiers.filter(({ loss }) => -result >= loss).map(({ cooldown }) => msIn(cooldown));
      const until = lastAt + Math.max(0, ...pauses, inARow >= streak.losses ? msIn(streak.cooldown) : 0);
      if (until > now) find.lock('certain', { kind: 'cooldown', until, fromTradeId: first.id });
    }
  },
});

export const tradeFrequencyLimit = soakRule({
  name: 'trade_frequency_limit',
  weight: 0.6,
  draw: (dice) => ({ limits: { perMinute: dice.between(2, 6) }, cooldowns: { perMinute: '10s' } }),
  judge({ limits, cooldowns }, { trades, now }, find) {
    const openings = trades.filter((trade) => trade.profitAndLoss === null && trade.origin === 'trader');
    const entries = [...new Set(openings.map(({ orderId }) => orderId))].map(
      (orderId) => trades.find((trade) => trade.orderId === orderId) as VenueTrade,
    );
    for (const entry of entries) {
      const until = entry.at + msIn(cooldowns.perMinute);
      const inMinute = entries.filter(({ id, at }) => id <= entry.id && entry.at - at < 60_000);
      if (until > now && inMinute.length > limits.perMinute)
        find.lock('certain', { kind: 'cooldown', until, fromTradeId: entry.id });
    }
  },
});

/** A pattern with a cooldown, for all of them: they share the code that makes a rule of one. */
export const quickReentry: SoakRule<{ within: string; cooldown: string }> = {
  name: 'quick_reentry',
  weight: 0.4,
  draw: (dice) => ({ within: seconds(dice.between(1, 5)), cooldown: seconds(dice.between(3, 10)) }),
  judge({ within, cooldown }, { trades, now }, find) {
    for (const entry of trades) {
      const until = entry.at + msIn(cooldown);
      if (entry.profitAndLoss !== null || until <= now) continue;
      const exits = exitsAmong(trades.filter(({ id }) => id < entry.id));
      const isQuick = exits.some(({ result, lastAt }) => result < 0 && entry.at - lastAt <= msIn(within));
      if (isQuick) find.lock('possible', { kind: 'cooldown', until, fromTradeId: entry.id });
    }
  },
};
