/** Telling that a rule's options were written for another account, and which preset would fit this one. */
import { type AccountState, addMoney, formatMoney, type Outlook } from '@riskrail/core';
import { impliedStartOf } from './past-days.js';

/** No credit or correction is this large, and the sizes of account lie much further apart. */
export const MISFIT_DOLLARS = 10_000;

const SIZES = [
  { thousands: 50, maxLoss: 2_000 },
  { thousands: 100, maxLoss: 3_000 },
  { thousands: 150, maxLoss: 4_500 },
];

/** How far the balance is above what the starting balance and the history explain, if that is too far. */
export function surplusOver(startingBalance: number, state: AccountState): number | null {
  const surplus = addMoney(impliedStartOf(state) ?? startingBalance, -startingBalance);
  return surplus > MISFIT_DOLLARS ? surplus : null;
}

/** @param depth how far the balance is below its best */
export function likelyPresetOf(state: AccountState, startingBalance: number, depth = 0): string | undefined {
  const start = impliedStartOf(state) ?? state.startBalance;
  if (start === null) return undefined;
  const isNear = (other: number): boolean => Math.abs(start - other) <= MISFIT_DOLLARS;
  // A funded account starts at 0, and payouts only take it lower.
  if (start <= MISFIT_DOLLARS) {
    const least = startingBalance === 0 ? depth : -(state.startBalance ?? 0);
    const size = SIZES.find(({ maxLoss }) => maxLoss > least);
    return size && `topstep-${size.thousands}k-xfa`;
  }
  const size = SIZES.find(({ thousands }) => isNear(thousands * 1_000));
  return size && size.thousands * 1_000 !== startingBalance ? `topstep-${size.thousands}k` : undefined;
}

export function adviceOn(likelyPreset: string | undefined): string {
  const check = 'check the starting balance, the floor and the preset';
  return likelyPreset ? `${check}, which is likely ${likelyPreset}` : check;
}

/** What the status says of a balance far above what the options explain. Empty when it is not. */
export function surplusOutlook(startingBalance: number, state: AccountState): Outlook {
  const surplus = surplusOver(startingBalance, state);
  if (surplus === null) return {};
  const likelyPreset = likelyPresetOf(state, startingBalance);
  const cause = `The balance is ${formatMoney(surplus)} above what a start of ${formatMoney(startingBalance)} and the trades explain`;
  return {
    doubts: [`${cause}, so the options are for another account: ${adviceOn(likelyPreset)}`],
    ...(likelyPreset && { likelyPreset }),
  };
}
