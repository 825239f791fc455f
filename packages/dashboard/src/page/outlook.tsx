import type { PassProgress, PayoutProgress } from '@riskrail/core';
import type { AccountStatus } from '@riskrail/engine';
import type { JSX } from 'preact';
import { shortMoney, UNKNOWN } from './format.js';

/** Where the account stands with its firm. Nothing is shown for one that has neither a preset nor a floor. */
export function Outlook({ account }: { account: AccountStatus }): JSX.Element | null {
  const {
    preset,
    presetGuessed,
    floor = null,
    roomAboveFloor = null,
    contractsAllowed,
    passing,
    payout,
  } = account;
  if (!preset && floor === null && !passing && !payout) return null;
  const figures = [
    [presetGuessed ? 'Preset (size guessed)' : 'Preset', preset ?? 'None'],
    ['Floor', floor === null ? UNKNOWN : shortMoney(floor)],
    ['Room above it', roomAboveFloor === null ? UNKNOWN : shortMoney(roomAboveFloor)],
    ['Contracts today', String(contractsAllowed ?? UNKNOWN)],
  ];
  return (
    <section class="panel outlook" aria-label="With the firm">
      <dl class="figures">
        {figures.map(([name, value]) => (
          <div key={name}>
            <dt>{name}</dt>
            <dd>{value}</dd>
          </div>
        ))}
      </dl>
      <ul class="meters">
        {passing && <Passing {...passing} />}
        {payout && <Payout {...payout} />}
      </ul>
    </section>
  );
}

function Passing({ profit, needed, bestDay }: PassProgress): JSX.Element {
  return (
    <li data-tone="good">
      <span>To pass</span>
      <b>{profit >= needed ? 'Reached' : `${shortMoney(needed - profit)} to go`}</b>
      <meter value={profit} max={needed} aria-label="To pass" />
      <small>
        {shortMoney(profit)} of {shortMoney(needed)}. Best day {shortMoney(bestDay)}
      </small>
    </li>
  );
}

function Payout({ winningDays, winningDaysNeeded, winningDay, bestDayShare }: PayoutProgress): JSX.Element {
  return (
    <li data-tone="good">
      <span>To a payout</span>
      <b>
        {winningDays} of {winningDaysNeeded} days
      </b>
      <meter value={winningDays} max={winningDaysNeeded} aria-label="To a payout" />
      <small>
        Days of {shortMoney(winningDay)} or more
        {bestDayShare !== null && `. The best is ${Math.round(bestDayShare * 100)}% of the profit`}
      </small>
    </li>
  );
}
