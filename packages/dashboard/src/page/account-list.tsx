import type { AccountStatus } from '@riskrail/engine';
import type { JSX } from 'preact';
import type { DaemonStatus } from '../api/daemon-status.js';
import { countdown, signedMoney, toneOfMoney } from './format.js';
import { endOf, headlineOf } from './headline.js';

interface Props {
  readonly status: DaemonStatus;
  readonly chosenId: number | undefined;
  readonly lost: boolean;
  readonly onChoose: (id: number) => void;
}

export function AccountList({ status, chosenId, lost, onChoose }: Props): JSX.Element {
  return (
    <nav class="panel accounts" aria-label="Accounts">
      <h2>
        Accounts <small>{status.accounts.length}</small>
      </h2>
      <ul>
        {status.accounts.map((account) => (
          <li key={account.id}>
            <button type="button" aria-current={account.id === chosenId} onClick={() => onChoose(account.id)}>
              <Summary account={account} now={Date.parse(status.at)} lost={lost} />
            </button>
          </li>
        ))}
      </ul>
    </nav>
  );
}

function Summary({
  account,
  now,
  lost,
}: {
  account: AccountStatus;
  now: number;
  lost: boolean;
}): JSX.Element {
  const { label, tone, lock } = headlineOf(account, lost);
  const open = account.positions.length;
  return (
    <>
      <b title={account.name}>
        <bdi>{account.name}</bdi>
      </b>
      <span class="figure" data-tone={toneOfMoney(account.totalPnl)}>
        {signedMoney(account.totalPnl)}
      </span>
      <small class="dotted" data-tone={tone}>
        {label} {lock?.until && countdown(endOf(lock) - now)}
      </small>
      <small>{open === 0 ? 'flat' : `${open} open`}</small>
    </>
  );
}
