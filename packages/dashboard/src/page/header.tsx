import type { StreamState } from '@riskrail/core';
import { timeOfDay, zoneName } from '@riskrail/core';
import type { Protection } from '@riskrail/engine';
import type { JSX } from 'preact';
import type { DaemonStatus } from '../api/daemon-status.js';
import type { Tone } from './format.js';
import type { Link } from './live.js';
import { ThemeButton } from './theme.js';

type Reading = readonly [text: string, tone: Tone];

const PROTECTION: Record<Protection, Reading> = {
  full: ['Protected', 'good'],
  degraded: ['Protection degraded', 'warn'],
  offline: ['Not protected', 'bad'],
};

const STREAM: Record<StreamState, Reading> = {
  up: ['up', 'good'],
  down: ['down', 'bad'],
  evicted: ['taken over', 'bad'],
  off: ['idle', 'quiet'],
};

const LOW_BUDGET_SHARE = 0.2;

export function Header({ status, link }: { status: DaemonStatus | undefined; link: Link }): JSX.Element {
  const live = link === 'live' ? status : undefined;
  const [text, tone] = protectionOf(live, link);
  return (
    <header class="top">
      <h1>
        <img src="/icon.svg" alt="" width="22" height="22" />
        Riskrail
      </h1>
      <p class="pill" data-tone={tone} role="status">
        {text}
      </p>
      {live && <Health status={live} />}
      <p class="clock">
        {live && `${timeOfDay(Date.parse(live.at), live.timezone)} ${zoneName(live.timezone)}`}
      </p>
      <a href="/settings">Settings</a>
      <ThemeButton />
    </header>
  );
}

function protectionOf(status: DaemonStatus | undefined, link: Link): Reading {
  if (!status) return link === 'lost' ? ['Protection unknown', 'bad'] : ['Connecting', 'quiet'];
  if (status.daemon?.role === 'standby') return ['On standby', 'quiet'];
  const enforces = status.accounts.some((account) => account.rules.some((rule) => rule.mode === 'enforce'));
  return status.protection === 'full' && !enforces
    ? ['Observing only', 'warn']
    : PROTECTION[status.protection];
}

function Health({ status: { connections, storage, budget } }: { status: DaemonStatus }): JSX.Element {
  const readings: [string, Reading][] = [
    ['Gateway', STREAM[connections.rest]],
    ['Account stream', STREAM[connections.user]],
    ['Quotes', STREAM[connections.market]],
    ['Storage', [storage, storage === 'ok' ? 'good' : 'bad']],
  ];
  if (budget) {
    const low = budget.remaining < budget.limit * LOW_BUDGET_SHARE;
    readings.push(['Requests', [`${budget.remaining} left`, low ? 'warn' : 'good']]);
  }
  return (
    <ul class="health" aria-label="Connections">
      {readings.map(([name, [text, tone]]) => (
        <li key={name} class="dotted" data-tone={tone}>
          {name} <b>{text}</b>
        </li>
      ))}
    </ul>
  );
}
