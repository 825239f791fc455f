import type { JSX } from 'preact';
import type { NamedAccount } from '../api/daemon-status.js';
import { isInPlay } from '../api/every-account.js';
import { nearestLimit, nearlyReached } from '../api/near-limit.js';
import { Actions } from './actions.js';
import { countdown, nameOf, shortMoney, signedMoney, toneOfMoney, UNKNOWN } from './format.js';
import { endOf, headlineOf } from './headline.js';
import type { Snapshot } from './live.js';

interface Props {
  readonly snapshot: Snapshot;
  readonly chosenId: number | undefined;
  readonly lost: boolean;
  readonly onChoose: (id: number) => void;
}

/** A row for each account. Those that have failed or gone come last. */
export function Overview({ snapshot: { status, token }, chosenId, lost, onChoose }: Props): JSX.Element {
  const inPlay = status.accounts.filter(isInPlay);
  const accounts = [...inPlay, ...status.accounts.filter((account) => !isInPlay(account))];
  const total = inPlay.reduce<number | null>(
    (sum, { totalPnl }) => (sum === null || totalPnl === null ? null : sum + totalPnl),
    0,
  );
  return (
    <section class="panel overview" aria-label="Accounts">
      <header>
        <h2>
          Accounts <small>{inPlay.length}</small>
        </h2>
        <p>
          <small>Day P&amp;L</small>{' '}
          <b class="figure" data-tone={toneOfMoney(total)}>
            {signedMoney(total)}
          </b>
        </p>
        <Actions target="all" token={token} disabled={lost || inPlay.length === 0} />
      </header>
      <table>
        <thead>
          <tr>
            <th scope="col">Account</th>
            <th scope="col">State</th>
            <th scope="col">Day P&amp;L</th>
            <th scope="col">Nearest limit</th>
            <th scope="col">Positions</th>
          </tr>
        </thead>
        <tbody>
          {accounts.map((account) => (
            <tr key={account.id} data-chosen={account.id === chosenId}>
              <th scope="row">
                <button
                  type="button"
                  title={account.name}
                  aria-current={account.id === chosenId}
                  onClick={() => onChoose(account.id)}
                >
                  {nameOf(account)}
                </button>
              </th>
              <Cells account={account} now={Date.parse(status.at)} lost={lost} />
            </tr>
          ))}
        </tbody>
      </table>
    </section>
  );
}

function Cells({ account, now, lost }: { account: NamedAccount; now: number; lost: boolean }): JSX.Element {
  const { label, tone, lock } = headlineOf(account, lost);
  const near = nearlyReached(account);
  const limit = account.gone ? undefined : (near ?? nearestLimit(account));
  const held = account.positions.map(
    ({ size, symbol }) => `${size < 0 ? 'Short' : 'Long'} ${Math.abs(size)} ${symbol}`,
  );
  const [caveat] = lost
    ? []
    : [...account.protectionReasons, ...(held.length > 0 ? (account.warnings ?? []).slice(-1) : [])];
  return (
    <>
      <td>
        <b class="dotted figure" data-tone={tone}>
          {label} {lock?.until && countdown(endOf(lock) - now)}
        </b>
        {caveat && <small class="caveat">{caveat}</small>}
      </td>
      <td class="figure" data-tone={toneOfMoney(account.totalPnl)}>
        {signedMoney(account.totalPnl)}
      </td>
      <td>
        <span class="figure" data-tone={near && 'warn'}>
          {limit
            ? limit.room === null
              ? 'Unknown'
              : `${shortMoney(Math.max(0, limit.room))} left`
            : UNKNOWN}
        </span>{' '}
        <small>{limit?.label}</small>
      </td>
      <td>{held.length === 0 ? <small>Flat</small> : held.join(', ')}</td>
    </>
  );
}
