import { type OrderRequest, silentLogger, systemClock } from '@riskrail/core';
import { memoryStorage } from '@riskrail/storage';
import { err, type Result } from 'neverthrow';
import type {
  Listener,
  OrderRefusal,
  RiskManager,
  RiskManagerOptions,
  RuleSettings,
  StartError,
} from '../api/risk-manager.js';
import { assertOptions, mergedSettings } from '../api/settings.js';
import type { Guard } from '../guard/guard.js';
import { checkOrder, refusal, validated } from '../orders/check-order.js';
import { placeOrder } from '../orders/place-order.js';
import { Listeners } from '../output/listeners.js';
import { doubtAbout, liveStatus } from '../status/live-status.js';
import { offlineStatus } from '../status/stored-status.js';
import { advise, flatten, lock, preview, unlock } from './controls.js';
import { Run } from './run.js';

/** The order's account and run, if the order may be sent. */
function cleared(run: Run | null, order: OrderRequest): Result<{ run: Run; guard: Guard }, OrderRefusal> {
  const valid = validated(order);
  if (valid.isErr()) return err(valid.error);
  const guard = run?.roster.byId.get(order.accountId);
  if (run?.phase === 'running' && !guard)
    return refusal('unknown_account', null, `Account ${order.accountId} is not under guard`);
  if (!run || !guard)
    return refusal('state_unknown', null, 'The manager has not started, so no order can be judged');
  const peers = guard.needs('peers') ? run.roster.peers.current() : guard.state.peers;
  const inputs = { now: run.context.clock.now(), doubt: doubtAbout(run, guard), peers };
  return checkOrder(guard, order, inputs).map(() => ({ run, guard }));
}

/**
 * Creates a manager that guards a login's accounts with the given rules. Nothing happens until `start()`.
 * @throws TypeError when an option is invalid
 */
export function createRiskManager(options: RiskManagerOptions): RiskManager {
  assertOptions(options);
  const {
    broker,
    storage = memoryStorage(),
    clock = systemClock,
    logger = silentLogger,
    monitor = {},
    ...initial
  } = options;
  const listeners = new Listeners(clock, logger);
  let settings: RuleSettings = initial;
  let run: Run | null = null;
  let starting: Promise<Result<void, StartError>> | null = null;
  let stopping: Promise<void> | null = null;

  function stop(): Promise<void> {
    starting = null;
    stopping ??= run?.stop() ?? Promise.resolve();
    return stopping;
  }

  async function begin(next: Run, previousStop: Promise<void> | null): Promise<Result<void, StartError>> {
    await previousStop;
    const started = await next.start();
    if (started.isErr() && run === next) await stop();
    return started;
  }

  return {
    start() {
      if (starting) return starting;
      const previousStop = stopping;
      stopping = null;
      run = new Run({ broker, storage, clock, logger, monitor, listeners }, settings);
      starting = begin(run, previousStop);
      return starting;
    },
    stop,
    status: () =>
      run ? liveStatus(run) : offlineStatus([], settings, clock.now(), 'Riskrail has not started'),

    on: (type: Parameters<Listeners['on']>[0], listener: Listener<never>) => listeners.on(type, listener),
    once: (type, listener) => listeners.once(type, listener),
    off: (type, listener) => listeners.off(type, listener),
    publish(alert) {
      const event = advise(run, alert, clock.now());
      if (run) run.context.reporter.emit(event);
      else listeners.tell(event);
    },

    checkOrder: (order) => cleared(run, order).map(() => undefined),
    async placeOrder(order) {
      const checked = cleared(run, order);
      if (checked.isErr()) return err(checked.error);
      const { run: current, guard } = checked.value;
      return placeOrder(current.context, guard, order, current.waits);
    },

    updateRules(change) {
      settings = mergedSettings(settings, change);
      run?.configure(settings);
    },
    previewRules(change) {
      const next = mergedSettings(settings, change);
      return run ? preview(run, next) : [];
    },
    lock: (account, lockOptions = {}) => lock(run, account, lockOptions),
    unlock: (account, unlockOptions = {}) => unlock(run, account, unlockOptions),
    flatten: (account, flattenOptions = {}) => flatten(run, account, flattenOptions),
  };
}
