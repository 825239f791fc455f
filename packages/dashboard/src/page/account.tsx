import { formatMoney, ruleTitle, timeOfDay, zoneName } from '@riskrail/core';
import type { AccountStatus, LockStatus } from '@riskrail/engine';
import type { JSX } from 'preact';
import type { NamedAccount } from '../api/daemon-status.js';
import { nearestLimit } from '../api/near-limit.js';
import { Actions } from './actions.js';
import { Bots } from './bots.js';
import { Chart } from './chart.js';
import { countdown, nameOf, shortMoney, signedMoney, type Tone, toneOfMoney, UNKNOWN } from './format.js';
import { endOf, headlineOf } from './headline.js';
import { Limits } from './limits.js';
import type { Snapshot } from './live.js';
import { Outlook } from './outlook.js';
import { Positions } from './positions.js';

const DAY_MS = 24 * 60 * 60_000;

interface Props {
  readonly account: NamedAccount;
  readonly snapshot: Snapshot;
  readonly lost: boolean;
}

export function Account({ account, snapshot, lost }: Props): JSX.Element {
  const { timezone, at } = snapshot.status;
  const now = Date.parse(at);
  const { label, tone, detail, lock } = headlineOf(account, lost);
  return (
    <div class="account">
      <section class="panel standing" data-tone={tone} aria-label="State">
        <div class="state">
          <h2>
            {nameOf(account)}{' '}
            <small>
              {account.nickname && `${account.name} `}
              {account.id}
            </small>
          </h2>
          <div aria-live="polite">
            <p class="word">{label}</p>
            <p>{detail}</p>
          </div>
        </div>
        {lock && <Countdown lock={lock} now={now} timezone={timezone} />}
        {!lock && !lost && !account.gone && <NearestLimit account={account} />}
        <Actions target={account} token={snapshot.token} disabled={lost || account.gone === true} />
        {!lost && <Caveats account={account} shown={lock} now={now} />}
      </section>
      <Outlook account={account} />
      <section class="panel day" aria-label="Today">
        <Figures account={account} now={now} />
        <Chart
          account={account}
          points={snapshot.curves.get(account.id) ?? []}
          now={now}
          timezone={timezone}
        />
      </section>
      <Positions account={account} />
      <Limits rules={account.rules} />
      <Bots status={snapshot.status} />
    </div>
  );
}

function Countdown({
  lock,
  now,
  timezone,
}: {
  lock: LockStatus;
  now: number;
  timezone: string;
}): JSX.Element {
  if (lock.until === null) return <p class="headline">No set end</p>;
  const leftMs = endOf(lock) - now;
  return (
    <p class="headline">
      <b role="timer">{countdown(leftMs)}</b>
      {leftMs < DAY_MS
        ? `until ${timeOfDay(endOf(lock), timezone).slice(0, 5)} ${zoneName(timezone)}`
        : 'left'}
    </p>
  );
}

/** How much more can be lost today before a rule breaks. */
function NearestLimit({ account }: { account: AccountStatus }): JSX.Element | null {
  const nearest = nearestLimit(account);
  if (!nearest) return null;
  return (
    <p class="headline">
      <b>{nearest.room === null ? 'Unknown' : shortMoney(nearest.room)}</b>
      {nearest.label}: room left
    </p>
  );
}

/** Whatever else limits trading or protection, beside the lock that the headline shows. */
function Caveats({
  account,
  shown,
  now,
}: {
  account: AccountStatus;
  shown: LockStatus | null;
  now: number;
}): JSX.Element {
  const locks = account.locks
    .filter((lock) => lock !== shown)
    .map((lock) => {
      const end = lock.until === null ? 'with no set end' : `for ${countdown(endOf(lock) - now)}`;
      return `${lock.symbol ? `${lock.symbol} is` : 'Also'} locked ${end}: ${lock.reason}`;
    });
  const enforcing = account.enforcing.map(
    ({ rule }) => `${ruleTitle(rule)}: waiting for the gateway to confirm.`,
  );
  return (
    <ul class="caveats">
      {[...enforcing, ...account.protectionReasons, ...(account.warnings ?? []), ...locks].map(
        (line, index) => (
          <li key={index} class="dotted" data-tone="warn">
            {line}
          </li>
        ),
      )}
    </ul>
  );
}

function Figures({ account, now }: { account: AccountStatus; now: number }): JSX.Element {
  const figures: [name: string, value: string, tone?: Tone][] = [
    ['Day P&L', signedMoney(account.totalPnl), toneOfMoney(account.totalPnl)],
    ['Realized', signedMoney(account.realizedPnl)],
    ['Open', account.unrealizedPnl === null ? 'No price' : signedMoney(account.unrealizedPnl)],
    ['Balance', account.balance === null ? UNKNOWN : formatMoney(account.balance)],
    ['Trades', String(account.tradeCount)],
    ['Day ends in', countdown(Date.parse(account.tradingDayEnd) - now)],
  ];
  return (
    <dl class="figures">
      {figures.map(([name, value, tone]) => (
        <div key={name}>
          <dt>{name}</dt>
          <dd class="figure" data-tone={tone}>
            {value}
          </dd>
        </div>
      ))}
    </dl>
  );
}
