import type { WaitingChange } from '@riskrail/config';
import { inPlainWords, timeOfDay, zoneName } from '@riskrail/core';
import type { JSX } from 'preact';
import type { DaemonStatus } from '../api/daemon-status.js';
import { nameOf } from './format.js';

const WAITS: Record<WaitingChange['waitsFor'], string> = {
  next_trading_day: 'Waiting for the next trading day:',
  confirmation: 'Waiting for your confirmation:',
  restart: 'Waiting for a restart:',
};

export function LostBanner({ status }: { status: DaemonStatus | undefined }): JSX.Element {
  return (
    <div class="lost" role="alert">
      <strong>Riskrail is not answering. Assume that you are not protected.</strong>
      <span>
        {status &&
          `Last heard at ${timeOfDay(Date.parse(status.at), status.timezone)} ${zoneName(status.timezone)}. `}
        Watch your positions in TopstepX, and check that Riskrail is running. This page keeps trying.
      </span>
    </div>
  );
}

/** What the trader should know about the daemon as a whole. */
export function Notices({ status }: { status: DaemonStatus }): JSX.Element {
  const standby = status.daemon?.role === 'standby';
  const { unguarded = [] } = status;
  return (
    <div class="notices" aria-live="polite">
      {standby && (
        <p class="notice" data-tone="quiet">
          <b>On standby.</b> Another daemon guards these accounts, and this one takes over if it stops.
        </p>
      )}
      {status.protection === 'offline' && !standby && (
        <p class="notice" data-tone="bad">
          <b>Not protected.</b> Riskrail keeps trying. Until then, watch your positions in TopstepX.
        </p>
      )}
      {unguarded.length > 0 && (
        <p class="notice" data-tone="warn">
          <b>Not guarded:</b> {unguarded.map((account) => `${nameOf(account)} (${account.id})`).join(', ')}.{' '}
          <small>
            Without its <code>accounts</code> key, the config file guards them all.
          </small>
        </p>
      )}
      {status.configError !== null && (
        <p class="notice" data-tone="bad">
          <b>The config file has an error, so the earlier rules still apply.</b>{' '}
          <samp>{status.configError}</samp>
        </p>
      )}
      {status.alertProblems.map((problem) => (
        <p key={problem} class="notice" data-tone="warn">
          {problem}
        </p>
      ))}
      {status.waiting.map(({ change, waitsFor, reason }) => (
        <p key={change} class="notice" data-tone={waitsFor === 'confirmation' ? 'warn' : 'quiet'}>
          <b>{WAITS[waitsFor]}</b> {inPlainWords(change)}. <small>{reason}</small>
        </p>
      ))}
    </div>
  );
}
