import { formatMoney, type PassProgress, type PayoutProgress } from '@riskrail/core';
import type { AccountStatus } from '@riskrail/engine';

function describePassing({ profit, needed, bestDay }: PassProgress): string {
  const left = profit >= needed ? 'reached' : `${formatMoney(needed - profit)} to go`;
  return `To pass: ${formatMoney(profit)} of ${formatMoney(needed)}, ${left}; best day ${formatMoney(bestDay)}`;
}

function describePayout({
  winningDays,
  winningDaysNeeded,
  winningDay,
  bestDayShare,
}: PayoutProgress): string {
  const share =
    bestDayShare === null ? '' : `; the best day is ${Math.round(bestDayShare * 100)}% of the profit`;
  return `To a payout: ${winningDays} of ${winningDaysNeeded} days of ${formatMoney(winningDay)} or more${share}`;
}

/** Where the account stands with its firm. What no rule knows is left out. */
export function outlookLines(account: AccountStatus): string[] {
  const { preset, presetGuessed, floor, roomAboveFloor, contractsAllowed, passing, payout } = account;
  const room = typeof roomAboveFloor === 'number' ? formatMoney(roomAboveFloor) : 'unknown';
  const terms = [
    preset && `Preset ${preset}${presetGuessed ? ' (size guessed)' : ''}`,
    typeof contractsAllowed === 'number' && `Contracts allowed today ${contractsAllowed}`,
  ];
  return [
    terms.filter(Boolean).join('   '),
    typeof floor === 'number' ? `Floor ${formatMoney(floor)}   Room above it ${room}` : '',
    passing ? describePassing(passing) : '',
    payout ? describePayout(payout) : '',
  ].filter(Boolean);
}
