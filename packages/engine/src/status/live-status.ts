import { isGuarded } from '../api/settings.js';
import type { AccountStatus, Protection, Status } from '../api/status.js';
import type { Context } from '../guard/context.js';
import type { Guard } from '../guard/guard.js';
import { unidentifiedIn } from '../guard/instruments.js';
import type { Roster } from '../sync/roster.js';
import { accountStatus, isoOf, problemOf } from './account-status.js';
import { accountOutlook } from './outlook.js';
import { offlineAccountStatus, offlineStatus } from './stored-status.js';

const WORST_FIRST: readonly Protection[] = ['offline', 'degraded', 'full'];
const GONE = 'It is gone from this login, as after a failure, a reset or a pass';
const SECOND_LINE =
  'Another daemon may be guarding too, so this one places no orders, and closes only what is still open after 3 s';
const MOVES_HELD =
  'The rate budget is running low, so stops are being moved less often. Trail on fewer accounts, or use a trailing stop order';
const EXITS_HELD =
  "The gateway's rate limit is holding back closes and cancels. Stop any other program that uses this login";
const CARRY_UNKNOWN =
  'A position was held when the trading day began, at a price that is not known yet, so the daily limits may be off';

/** What the status is read from. */
export interface RunState {
  readonly phase: 'starting' | 'running' | 'stopping' | 'stopped';
  readonly context: Context;
  readonly roster: Roster;
}

/** Why an account's state cannot be relied on, if it cannot. */
export function doubtAbout(run: RunState, { state, reader, preset }: Guard): string | null {
  if (run.phase === 'stopping' || run.phase === 'stopped') return 'The manager is not running';
  if (!run.context.connections.isRestUp) return 'The gateway cannot be reached';
  if (run.roster.isGone(state.id)) return GONE;
  if (!state.loaded) return 'The account has not been read yet';
  if (run.context.isSecondLine()) return SECOND_LINE;
  if (preset.isPending) return "The account's size is being worked out from its history";
  return reader.isBehind ? 'The account is being read again, as events may have been missed' : null;
}

function isCarryUnknown({ ledger }: Guard['state']): boolean {
  return Object.values(ledger.carry?.positions ?? {}).some(({ isExact }) => !isExact);
}

function statusOf(run: RunState, guard: Guard, shared: readonly string[]): AccountStatus {
  const { state, rules, reader } = guard;
  const { isRestUp } = run.context.connections;
  const { outlook, doubts } = accountOutlook(guard.preset.current, state);
  if (run.roster.isGone(state.id))
    return { ...accountStatus(state, rules, outlook, 'offline', [GONE]), gone: true };
  const own = [
    isRestUp ? doubtAbout(run, guard) : null,
    isRestUp && reader.error ? `Reading the account fails: ${reader.error.message}` : null,
    reader.missesPositions ? 'The gateway lists a position that cannot be read' : null,
    reader.isStreamDeaf ? 'The account stream is connected, but fills are being found only by polling' : null,
    guard.isHoldingMoves ? MOVES_HELD : null,
    run.context.probe.isBiting ? EXITS_HELD : null,
    ...state.positions.map((position) => run.roster.feeds.troubleWith(position)),
    unidentifiedIn(state, state.orders),
    isCarryUnknown(state) ? CARRY_UNKNOWN : null,
    ...doubts,
    ...rules.map((rule) => problemOf(rule, state)),
  ];
  const reasons = [...new Set([...shared, ...own.filter((reason) => reason !== null)])];
  if (!isRestUp || !state.loaded) return accountStatus(state, rules, outlook, 'offline', reasons);
  return accountStatus(state, rules, outlook, reasons.length > 0 ? 'degraded' : 'full', reasons);
}

/** A failed account that holds nothing has nothing left to lose, so only the connections count against it. */
function overallProtection(run: RunState, accounts: readonly AccountStatus[]): Protection {
  const { connections } = run.context;
  const connected = connections.troubles().length > 0 ? 'degraded' : 'full';
  const levels = accounts
    .filter(({ gone }) => !gone)
    .map(({ canTrade, positions, orders, protection }) => {
      const isSpent = canTrade === false && positions.length + orders.length === 0;
      return isSpent && connections.isRestUp ? connected : protection;
    });
  return WORST_FIRST.find((level) => levels.includes(level)) ?? 'offline';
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
  if (guards.length === 0 && run.phase !== 'running') {
    const stored = [...roster.resting.values()].filter((state) => isGuarded(roster.settings, state));
    const reason = connections.troubles()[0] ?? 'No account is under guard';
    // Until the gateway has been heard, no time counts as passed since the accounts were stored.
    const now =
      clock.source() === 'awaited' && stored.length > 0
        ? Math.max(...stored.map((state) => state.now))
        : clock.now();
    return { ...offlineStatus(stored, roster.settings, now, reason), at: isoOf(clock.now()) };
  }

  const shared = connections.troubles();
  const departed = roster
    .departed()
    .map((state) => ({ ...offlineAccountStatus(state, roster.settings, clock.now(), GONE), gone: true }));
  const accounts = [...guards.map((guard) => statusOf(run, guard, shared)), ...departed];
  return {
    at: isoOf(clock.now()),
    running: run.phase === 'running',
    protection: overallProtection(run, accounts),
    connections: { rest: connections.isRestUp ? 'up' : 'down', ...connections.streams },
    storage: reporter.storageWriter.isFailing ? 'failing' : 'ok',
    budget: broker.budget(),
    accounts,
    unguarded: roster.unguarded.notes.map(({ id, name }) => ({ id, name })),
  };
}
