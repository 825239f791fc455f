import type { Reading } from '../checks/readings.js';
import type { Dice } from '../dice.js';
import { atLeast, atMost, type Certainty, exactly, plus, type Span } from '../span.js';
import { type Findings, soakRule } from './soak-rule.js';

function drawReach(dice: Dice) {
  return {
    scope: dice.pick(['per_position', 'per_position', 'total'] as const),
    enforcement: dice.chance(0.2) ? ('close_all_and_lockout' as const) : ('close_position' as const),
  };
}

function judgeOpenPnl(
  { scope, enforcement }: ReturnType<typeof drawReach>,
  { holdings, dayEnd }: Reading,
  find: Findings,
  reaches: (open: Span) => Certainty | null,
): void {
  if (holdings.length === 0) return;
  for (const group of scope === 'total' ? [holdings] : holdings.map((holding) => [holding])) {
    const certainty = reaches(group.reduce((sum, { open }) => plus(sum, open), exactly(0)));
    if (enforcement === 'close_position') find.cut(certainty, group);
    else find.lock(certainty, { kind: 'lockout', until: dayEnd });
  }
}

export const dailyUnrealizedLoss = soakRule({
  name: 'daily_unrealized_loss',
  weight: 1.5,
  draw: (dice) => ({ limit: dice.between(15, 90), ...drawReach(dice) }),
  judge: (options, account, find) =>
    judgeOpenPnl(options, account, find, (open) => atMost(open, -options.limit)),
});

export const maxUnrealizedProfit = soakRule({
  name: 'max_unrealized_profit',
  weight: 0.4,
  draw: (dice) => ({ target: dice.between(15, 90), ...drawReach(dice) }),
  judge: (options, account, find) =>
    judgeOpenPnl(options, account, find, (open) => atLeast(open, options.target)),
});
