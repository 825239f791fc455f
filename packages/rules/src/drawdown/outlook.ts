/** What the drawdown adds to its account's status. */
import { type AccountState, addMoney, formatMoney, type Outlook } from '@riskrail/core';
import { likelyPresetOf, MISFIT_DOLLARS, surplusOutlook } from '../judging/misfit.js';
import { BALANCE_DOUBT, HISTORY_DOUBT } from '../judging/past-days.js';
import { floorNow, isBelowFloor, lastPayout, type Peaks } from './floor.js';
import type { Settings } from './options.js';
import { gapWarning, isPayout, payoutProgress } from './payouts.js';
import { suspectedOf } from './withdrawals.js';

const FAILED =
  'The firm has shut it with its balance below the floor, so it has failed, or the options are for another account';

/** The firm allows it no trade, as after a failure, and it holds nothing. */
export function isShut({ canTrade, positions }: AccountState): boolean {
  return canTrade === false && positions.length === 0;
}

/** A floor that never moves needs the history only to tell a large profit from another account's balance. */
function restsOnHistory({ startBalance }: AccountState, settings: Settings, { fitsFor }: Peaks): boolean {
  const { trail, payoutFloor, startingBalance } = settings;
  if (trail !== 'none' || payoutFloor !== null) return true;
  return fitsFor !== startingBalance && (startBalance ?? 0) - startingBalance > MISFIT_DOLLARS;
}

/** The floor was above the balance when the account was first seen with these options. */
export function isUnsound(
  state: AccountState,
  startBalance: number,
  settings: Settings,
  peaks: Peaks,
): boolean {
  return peaks.soundFor !== settings.startingBalance && isBelowFloor(state, startBalance, settings, peaks);
}

export function presetBelowFloor(state: AccountState, settings: Settings, peaks: Peaks): string | undefined {
  const balance = addMoney(state.startBalance ?? 0, state.realizedPnl);
  const depth = addMoney(Math.max(0, peaks.close ?? 0), -balance);
  // Otherwise it is the `floor` option that is wrong, and no other preset would help.
  const isTooDeep = settings.startingBalance !== 0 || depth > settings.maxLoss;
  return isTooDeep ? likelyPresetOf(state, settings.startingBalance, depth) : undefined;
}

function doubtsAbout(state: AccountState, settings: Settings, peaks: Peaks): string[] {
  if (state.pastDays === null && restsOnHistory(state, settings, peaks)) return [HISTORY_DOUBT];
  const awaitsPayout = settings.payoutFloor !== null && !lastPayout(settings, peaks);
  const suspected = awaitsPayout && peaks.withdrawals ? suspectedOf(state, peaks.withdrawals) : null;
  if (suspected === null) return [];
  return [
    `The balance is ${formatMoney(suspected)} below what the trades explain. Until that is settled the floor may be too low`,
  ];
}

export function drawdownOutlook(state: AccountState, settings: Settings, peaks: Peaks): Outlook {
  const { startBalance, totalPnl } = state;
  if (startBalance === null) return { doubts: [BALANCE_DOUBT] };
  if (isUnsound(state, startBalance, settings, peaks)) {
    if (isShut(state)) return { doubts: [FAILED] };
    const likelyPreset = presetBelowFloor(state, settings, peaks);
    return likelyPreset ? { likelyPreset } : {};
  }
  const floor = floorNow(startBalance, settings, peaks);
  const misfit =
    peaks.fitsFor === settings.startingBalance ? {} : surplusOutlook(settings.startingBalance, state);
  const unexplained = (peaks.withdrawals?.taken ?? [])
    .filter((each) => !isPayout(each, settings.payoutFloor))
    .reduce((sum, { amount }) => addMoney(sum, amount), 0);
  const showsProgress = settings.payoutFloor !== null && state.pastDays !== null && !misfit.doubts;
  return {
    floor,
    ...(totalPnl !== null && { roomAboveFloor: addMoney(addMoney(startBalance, totalPnl), -floor) }),
    ...(showsProgress && { payout: payoutProgress(state, lastPayout(settings, peaks)) }),
    ...misfit,
    doubts: [...(misfit.doubts ?? []), ...doubtsAbout(state, settings, peaks)],
    warnings: unexplained > 0 && settings.floor === undefined ? [gapWarning(unexplained)] : [],
  };
}
