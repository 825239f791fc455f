import { isDeepStrictEqual } from 'node:util';
import type { Config } from '../api/config.js';
import type { WaitingChange } from '../api/live-api.js';
import { toSnakeCase } from '../text/key-names.js';
import { looserChanges, type Transition } from './transition.js';

const READ_AT_START = [
  'plugins',
  'dataDir',
  'gateway',
  'storage',
  'dashboard',
  'botGateway',
  'logLevel',
  'alerts',
  'heartbeat',
  'journal',
] as const;

/** @param dayEnd when the looser changes apply, in epoch milliseconds */
export function waitingRuleChanges(transition: Transition, dayEnd: number): WaitingChange[] {
  const unconfirmed = transition.unconfirmed.map(
    ({ text, breach }): WaitingChange => ({
      change: text,
      waitsFor: 'confirmation',
      reason: `It would close or lock something at once, so it waits for "riskrail confirm" or a restart. ${breach}`,
      appliesAt: null,
    }),
  );
  const looser = looserChanges(transition).map(
    ({ text }): WaitingChange => ({
      change: text,
      waitsFor: 'next_trading_day',
      reason:
        'It loosens your protection, so it waits for the next trading day, or for "riskrail apply" with the admin passphrase.',
      appliesAt: new Date(dayEnd).toISOString(),
    }),
  );
  return [...unconfirmed, ...looser];
}

/** It names the keys alone, since their values may be secrets. */
export function waitingForRestart(atStart: Config, saved: Config): WaitingChange[] {
  return READ_AT_START.filter((key) => !isDeepStrictEqual(atStart[key], saved[key])).map((key) => ({
    change: `${toSnakeCase(key)} changed`,
    waitsFor: 'restart',
    reason: 'This setting is read only at start-up, so it needs a restart.',
    appliesAt: null,
  }));
}
