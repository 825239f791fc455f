import { timeOfDay, zoneName } from '@riskrail/core';
import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { DaemonStatus } from '../api/daemon-status.js';
import type { TimelineEntry } from '../api/frame.js';
import { nameOf, type Tone } from './format.js';

const TOPICS: Readonly<Record<string, string>> = {
  enforcement: 'Action',
  daily_loss: 'Rule',
  day: 'New day',
  trade: 'Fill',
};

const RELIEF = ['enforcement.completed', 'enforcement.recovered', 'lock.ended', 'connection.restored'];

interface Props {
  readonly entries: readonly TimelineEntry[];
  readonly status: DaemonStatus;
  readonly chosenId: number | undefined;
}

export function Timeline({ entries, status, chosenId }: Props): JSX.Element {
  const [onlyChosen, setOnlyChosen] = useState(false);
  const [withTrades, setWithTrades] = useState(false);
  const several = status.accounts.length > 1;
  const names = new Map(status.accounts.map((account) => [account.id, nameOf(account)]));
  const shown = entries
    .filter(({ accountId }) => !onlyChosen || accountId === null || accountId === chosenId)
    .filter((entry) => withTrades || !entry.isRoutine);
  return (
    <section class="panel timeline" aria-label="Timeline">
      <header>
        <h2>
          Timeline <small>{zoneName(status.timezone)}</small>
        </h2>
        <label>
          <input type="checkbox" checked={withTrades} onChange={() => setWithTrades(!withTrades)} />
          Trades
        </label>
        {several && (
          <label>
            <input type="checkbox" checked={onlyChosen} onChange={() => setOnlyChosen(!onlyChosen)} />
            This account
          </label>
        )}
      </header>
      {shown.length === 0 && <p class="empty">Nothing to report yet.</p>}
      {/* biome-ignore lint/a11y/noNoninteractiveTabindex: the keyboard must be able to scroll it */}
      <ol tabIndex={0} aria-label="Events, newest first">
        {shown
          .map((entry, index) => (
            <li key={index} data-tone={toneOf(entry)} data-routine={entry.isRoutine}>
              <time>{timeOfDay(entry.at, status.timezone)}</time>
              <small class="dotted">
                <b>{topicOf(entry)}</b>
                {several && entry.accountId !== null && ` ${names.get(entry.accountId) ?? entry.accountId}`}
              </small>
              <p>{entry.text}</p>
            </li>
          ))
          .reverse()}
      </ol>
    </section>
  );
}

function topicOf({ type }: TimelineEntry): string {
  const family = type.slice(0, type.indexOf('.'));
  return TOPICS[family] ?? family;
}

function toneOf({ type, severity }: TimelineEntry): Tone {
  if (RELIEF.includes(type)) return 'good';
  if (severity === 'critical') return 'bad';
  return severity === 'warning' ? 'warn' : 'quiet';
}
