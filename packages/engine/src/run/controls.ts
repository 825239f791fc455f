/** What a host can ask of a running manager by hand. */
import { type AccountEvent, type AccountState, type Goal, type RiskEvent, refOf, step } from '@riskrail/core';
import { err, ok, type Result } from 'neverthrow';
import { z } from 'zod';
import { rulesFor } from '../api/account-rules.js';
import type {
  AccountRef,
  AdvisorAlert,
  ControlError,
  LockOptions,
  PreviewedBreach,
  RuleSettings,
  UnlockOptions,
} from '../api/risk-manager.js';
import { assertValid, isGuarded } from '../api/settings.js';
import type { Guard } from '../guard/guard.js';
import type { Run } from './run.js';

const MANUAL = 'manual';
const MAX_TEXT = 2_000;
const MAX_ADVICE_DATA = 100_000;
/** Ten years. Longer is `until: null`. */
const MAX_LOCK_MS = 10 * 366 * 24 * 3_600_000;

const text = z.string().min(1).max(MAX_TEXT);

const lockSchema = z
  .strictObject({
    until: z.number().max(8.64e15).nullable().optional(),
    forMs: z.number().positive().max(MAX_LOCK_MS).optional(),
    kind: z.enum(['lockout', 'cooldown']).optional(),
    symbol: text.optional(),
    reason: text.optional(),
  })
  .refine(
    ({ until, forMs }) => until === undefined || forMs === undefined,
    'give `until` or `forMs`, not both',
  );

const adviceSchema = z.object({
  type: z.literal('advisor.alert'),
  accountId: z.int().optional(),
  message: text,
  severity: z.enum(['debug', 'info', 'warning', 'critical']).optional(),
  advisor: text.optional(),
  data: z
    .json()
    .refine(
      (data) => JSON.stringify(data).length <= MAX_ADVICE_DATA,
      `over ${MAX_ADVICE_DATA} characters as JSON`,
    )
    .optional(),
});

function guardOf(
  run: Run | null,
  account: AccountRef,
): Result<{ guard: Guard; at: number; run: Run }, ControlError> {
  const guard = run && run.phase !== 'stopped' ? run.roster.find(account) : undefined;
  if (run && guard) return ok({ guard, run, at: run.context.clock.now() });
  const guarded =
    run?.phase === 'running' ? run.roster.guards().map(({ state }) => `${state.id} (${state.name})`) : [];
  const hint =
    guarded.length > 0 ? `The guarded accounts are ${guarded.join(', ')}.` : 'The manager is not running.';
  return err({
    code: 'unknown_account',
    message: `Account ${account} is not under guard. ${hint}`,
    retrySafe: true,
  });
}

function requested(at: number, reason: string, goals: readonly Goal[]): AccountEvent {
  return { type: 'action.requested', at, action: { rule: MANUAL, kind: 'breach', reason, goals } };
}

export function lock(
  current: Run | null,
  account: AccountRef,
  options: LockOptions,
): Result<void, ControlError> {
  assertValid(lockSchema, options, 'lock options');
  return guardOf(current, account).andThen(({ guard, at }) => {
    const { kind = 'lockout', symbol, forMs, reason = 'Locked by hand' } = options;
    const { until = forMs === undefined ? guard.state.day.end : at + forMs } = options;
    if (until !== null && until <= at)
      throw new TypeError('Invalid lock options: until: expected epoch milliseconds in the future');
    guard.dispatch(requested(at, reason, [{ type: 'lock', kind, until, ...(symbol && { symbol }) }]));
    return ok();
  });
}

export function unlock(
  current: Run | null,
  account: AccountRef,
  options: UnlockOptions,
): Result<void, ControlError> {
  assertValid(z.strictObject({ rule: text.optional(), by: text.optional() }), options, 'unlock options');
  const { rule = null, by = 'admin' } = options;
  return guardOf(current, account).andThen(({ guard, at }): Result<void, ControlError> => {
    if (!guard.state.locks.some((each) => rule === null || each.rule === rule)) {
      return err({
        code: 'not_locked',
        message: `Account ${account} has no lock${rule ? ` from ${rule}` : ''}.`,
        retrySafe: true,
      });
    }
    guard.dispatch({ type: 'unlock.requested', at, rule, by });
    return ok();
  });
}

/** Closes and cancels what was already there at a time, and spares what the trader has done since. */
function goalsAsOf(state: AccountState, time: number): Goal[] {
  const positions = state.positions.filter((position) => position.heldSince < time);
  const orders = state.orders.filter((order) => order.createdAt < time);
  return [
    ...positions.map((position): Goal => ({ type: 'size', position: refOf(position), maxSize: 0 })),
    ...orders.map((order): Goal => ({ type: 'cancel', orderId: order.id })),
  ];
}

export function flatten(
  current: Run | null,
  account: AccountRef,
  options: { readonly reason?: string },
): Result<void, ControlError> {
  assertValid(z.strictObject({ reason: text.optional() }), options, 'flatten options');
  const { reason = 'Flattened by hand' } = options;
  return guardOf(current, account).andThen(({ guard, at, run }) => {
    const { clock, reporter } = run.context;
    const isWorking = (): boolean => guard.state.tasks.some((task) => task.rule === MANUAL);
    guard.dispatch(requested(at, reason, [{ type: 'flat' }]));
    const hadWork = isWorking();
    const askedAt = run.context.connections.gatewayNow();
    // What is known is closed at once. A read then finds anything that the stream has missed.
    void guard.reader.read('full', 'verify').then((wasRead) => {
      const about = {
        at: clock.now(),
        source: 'enforcement',
        accountId: guard.state.id,
        rule: MANUAL,
        reason,
      } as const;
      if (wasRead) guard.dispatch(requested(clock.now(), reason, goalsAsOf(guard.state, askedAt)));
      if (hadWork || isWorking() || run.phase !== 'running') return;
      const message =
        'Nothing is known to be open, but the gateway could not be read to make sure. Check in TopstepX.';
      const event: RiskEvent = wasRead
        ? { type: 'enforcement.completed', severity: 'info', ...about, durationMs: clock.now() - at }
        : { type: 'enforcement.failed', severity: 'critical', ...about, code: 'unreadable', message };
      reporter.emit(event);
    });
    return ok();
  });
}

/** The alert as an event for listeners, once it has reached the rules of the accounts that it is about. */
export function advise(run: Run | null, alert: AdvisorAlert, at: number): RiskEvent<'advisor.alert'> {
  assertValid(adviceSchema, alert, 'advisor alert');
  const { accountId, message, severity = 'warning', advisor = 'host', data = null } = alert;
  const advice = { message, severity, advisor, data: structuredClone(data) };
  for (const guard of run?.roster.guards() ?? []) {
    if (accountId === undefined || accountId === guard.state.id)
      guard.dispatch({ type: 'advisor.alert', at, advice });
  }
  return {
    type: 'advisor.alert',
    at,
    source: 'host',
    ...advice,
    ...(accountId !== undefined && { accountId }),
  };
}

export function preview(run: Run, settings: RuleSettings): PreviewedBreach[] {
  const at = run.context.clock.now();
  const peers = run.roster.peers.current();
  const guards = run.roster.guards().filter(({ state }) => isGuarded(settings, state));
  return guards.flatMap(({ state }) => {
    const rules = rulesFor(settings, state);
    const after = step({ ...state, peers }, { type: 'rules.changed', at }, rules);
    const breaches = after.events.flatMap((event) =>
      event.type === 'rule.violated' && event.mode === 'enforce' ? [event] : [],
    );
    // These would act as soon as a read had confirmed them.
    const confirming = rules
      .filter(
        ({ name, mode }) =>
          mode === 'enforce' && after.state.ledger.confirming[name] && !state.ledger.confirming[name],
      )
      .map((rule) => ({
        rule: rule.name,
        reason: rule.evaluate({ type: 'rules.changed', at }, after.state)?.reason ?? rule.description,
      }));
    return [...breaches, ...confirming].map(({ rule, reason }) => ({ accountId: state.id, rule, reason }));
  });
}
