import { isGuarded } from '../api/settings.js';
import type { AccountStatus, Protection, Status } from '../api/status.js';
import type { Context } from '../guard/context.js';
import type { Guard } from '../guard/guard.js';
import type { Roster } from '../sync/roster.js';
import { accountStatus, isoOf, problemOf } from './account-status.js';
import { offlineStatus } from './stored-status.js';

const WORST_FIRST: readonly Protection[] = ['offline', 'degraded', 'full'];

/** What the status is read from. */
export interface RunState {
  readonly phase: 'starting' | 'running' | 'stopping' | 'stopped';
  readonly context: Context;
  readonly roster: Roster;
}

/** Why an account's state cannot be relied on, if it cannot. */
export function doubtAbout(run: RunState, { state, reader }: Guard): string | null {
  if (run.phase === 'stopping' || run.phase === 'stopped') return 'The manager is not running';
  if (!run.context.connections.isRestUp) return 'The gateway cannot be reached';
  if (!state.loaded) return 'The account has not been read yet';
  return reader.isBehind ? 'The account is being read again, as events may have been missed' : null;
}

function statusOf(run: RunState, guard: Guard, shared: readonly string[]): AccountStatus {
  const { state, rules, reader } = guard;
  const { isRestUp } = run.context.connections;
  const own = [
    isRestUp ? doubtAbout(run, guard) : null,
    isRestUp && reader.error ? `Reading the account fails: ${reader.error.message}` : null,
    reader.missesPositions ? 'The gateway lists a position that cannot be read' : null,
    reader.isStreamDeaf ? 'The account stream is connected, but fills are being found only by polling' : null,
    ...state.positions.map((position) => run.roster.feeds.troubleWith(position)),
    ...rules.map((rule) => problemOf(rule, state)),
  ];
  const reasons = [...shared, ...own.filter((reason) => reason !== null)];
  if (!isRestUp || !state.loaded) return accountStatus(state, rules, 'offline', reasons);
  return accountStatus(state, rules, reasons.length > 0 ? 'degraded' : 'full', reasons);
}

export function liveStatus(run: RunState): Status {
  const { broker, clock, connections, reporter } = run.context;
  const { roster } = run;
  const guards = roster.guards();
  if (run.phase === 'stopped')
    return offlineStatus(
      guards.map(({ state }) => state),
      roster.settings,
      clock.now(),
      'Riskrail is not running',
    );
  if (guards.length === 0) {
    const stored = [...roster.resting.values()].filter((state) => isGuarded(roster.settings, state));
    return offlineStatus(
      stored,
      roster.settings,
      clock.now(),
      connections.troubles()[0] ?? 'No account is under guard',
    );
  }

  const shared = connections.troubles();
  const accounts = guards.map((guard) => statusOf(run, guard, shared));
  return {
    at: isoOf(clock.now()),
    running: run.phase === 'running',
    protection:
      WORST_FIRST.find((level) => accounts.some(({ protection }) => protection === level)) ?? 'offline',
    connections: { rest: connections.isRestUp ? 'up' : 'down', ...connections.streams },
    storage: reporter.storageWriter.isFailing ? 'failing' : 'ok',
    budget: broker.budget(),
    accounts,
  };
}
