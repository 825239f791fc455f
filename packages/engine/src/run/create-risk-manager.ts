import { judgingClock, silentLogger, systemClock } from '@riskrail/core';
import { memoryStorage } from '@riskrail/storage';
import type { Result } from 'neverthrow';
import type {
  Listener,
  PresetManagerOptions,
  RiskManager,
  RiskManagerOptions,
  RuleSettings,
  StartError,
} from '../api/risk-manager.js';
import { assertOptions, mergedSettings } from '../api/settings.js';
import { Listeners } from '../output/listeners.js';
import { liveStatus } from '../status/live-status.js';
import { offlineStatus } from '../status/stored-status.js';
import { advise, flatten, lock, preview, unlock } from './controls.js';
import { orderMethods } from './order-methods.js';
import { Run } from './run.js';

function withRules(options: RiskManagerOptions | PresetManagerOptions): RiskManagerOptions {
  return options?.preset ? { ...options, rules: options.rules ?? [] } : (options as RiskManagerOptions);
}

/**
 * Creates a manager that guards a login's accounts with the given rules. Nothing happens until `start()`.
 * @throws TypeError when an option is invalid
 */
export function createRiskManager(given: RiskManagerOptions | PresetManagerOptions): RiskManager {
  const options = withRules(given);
  assertOptions(options);
  const {
    broker,
    storage = memoryStorage(),
    clock: hostClock = systemClock,
    logger = silentLogger,
    monitor = {},
    isSecondLine = (): boolean => false,
    ...initial
  } = options;
  const clock = judgingClock(hostClock, broker);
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
      run = new Run(
        { broker, storage, clock, hostClock, logger, monitor, listeners, isSecondLine },
        settings,
      );
      starting = begin(run, previousStop);
      return starting;
    },
    stop,
    status: () =>
      run ? liveStatus(run) : offlineStatus([], settings, clock.now(), 'Riskrail has not started'),
    accounts: () => run?.roster.guards().map(({ state }) => ({ id: state.id, name: state.name })) ?? [],

    on: (type: Parameters<Listeners['on']>[0], listener: Listener<never>) => listeners.on(type, listener),
    once: (type, listener) => listeners.once(type, listener),
    off: (type, listener) => listeners.off(type, listener),
    publish(alert) {
      const event = advise(run, alert, clock.now());
      if (run) run.context.reporter.emit(event);
      else listeners.tell(event);
    },

    ...orderMethods(() => run, listeners, clock),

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
