import { setTimeout as sleep } from 'node:timers/promises';
import { startHeartbeat } from '@riskrail/alerts';
import { type Config, type Credentials, formatIssue } from '@riskrail/config';
import { type Clock, type Failure, isOpeningFarOff, messageOf, systemClock } from '@riskrail/core';
import { type Controls, type DaemonStatus, type LocalServer, startServer } from '@riskrail/dashboard';
import { err, ok, type Result } from 'neverthrow';
import { claimDataFolder } from './access/data-folder.js';
import { createControls } from './create-controls.js';
import { Duty } from './duty/duty.js';
import type { ShiftSetup } from './duty/shift.js';
import { tellKeeper } from './duty/tell-keeper.js';
import { TrafficRecorder } from './logs/traffic-recorder.js';
import { keepAwake } from './outlets/keep-awake.js';
import { endNotices } from './outlets/keeper-notices.js';
import { Outlets, type Report } from './outlets/outlets.js';
import { type Publication, publishAddress, removeAddress } from './remote/address-file.js';
import { accountsLeftByKill } from './remote/last-run.js';

const STATUS_REUSE_MS = 250;
/** Guarding waits no longer than this for the address file. */
const ADDRESS_PATIENCE_MS = 1000;

export interface DaemonOptions {
  /** From `loadConfig`. The daemon follows the file from then on. */
  readonly config: Config;
  /** From `loadCredentials`. */
  readonly credentials: Credentials;
  /** Hears what `riskrail run` prints. It must not block. */
  readonly onReport?: (report: Report) => void;
  /** Gives up a start that is still waiting for the gateway. */
  readonly signal?: AbortSignal;
  readonly clock?: Clock;
}

export interface Daemon {
  readonly controls: Controls;
  /** Null when no port could be opened. */
  readonly dashboardUrl: string | null;
  /** A link to the dashboard or to the settings page that allows editing, once. Null without a port. */
  editLink?(page: '/' | '/settings'): string | null;
  /** Resolves if a standby is elected and then cannot start guarding. Stop the daemon, so that another can try. */
  readonly failed: Promise<Failure>;
  /** For a process's `uncaughtException`: logs it and alerts. */
  reportUncaught(thrown: unknown): void;
  /** Finishes or stores enforcement in flight, and leaves nothing running. */
  stop(): Promise<void>;
}

/** Resolves once the accounts are guarded, or this daemon stands by. After an error nothing is left running. */
export async function startDaemon(options: DaemonOptions): Promise<Result<Daemon, Failure>> {
  const { config, credentials, signal, clock = systemClock, onReport = () => {} } = options;
  const claimed = await claimDataFolder(config.dataDir);
  if (claimed.isErr()) return err(claimed.error);
  const folderLock = claimed.value;
  let killNotices = endNotices('killed', await accountsLeftByKill(config, credentials.userName), clock.now());

  const recentStatus = remembered(() => controls.status(), clock);
  const accountName = (accountId: number): string | undefined => {
    const isIt = ({ id }: { readonly id: number }): boolean => id === accountId;
    const account = recentStatus().accounts.find(isIt) ?? controls.status().accounts.find(isIt);
    return account?.nickname ?? account?.name;
  };
  const timezone = (): string => recentStatus().timezone;
  const hasSeveralAccounts = (): boolean => recentStatus().accounts.length !== 1;
  const outlets: Outlets = new Outlets({
    config,
    clock,
    accountName,
    timezone,
    hasSeveralAccounts,
    onReport,
  });
  const setup: ShiftSetup = { config, credentials, clock, outlets, recorder: new TrafficRecorder(clock) };
  const duty = new Duty(setup);
  const controls: Controls = createControls(setup, duty);

  outlets.checkpoint('started', `Riskrail, as process ${process.pid}.`);
  outlets.checkpoint('config loaded', config.path);
  for (const warning of config.warnings) outlets.raise('warning', 'config_warning', formatIssue(warning));
  const server = await serve(controls, setup);
  const address = server && publish(server, controls.status(), setup);
  await Promise.race([address?.firstTry, sleep(ADDRESS_PATIENCE_MS, undefined, { ref: false })]);
  const allowSleep = keepAwake({
    clock,
    isNeeded: () => controls.status().accounts.some(holdsSomething),
    onFailure(message) {
      // Most Linux machines are servers, which have no way to sleep.
      if (process.platform === 'linux') outlets.log.warn({}, message);
      else outlets.raise('warning', 'may_sleep', message);
    },
  });
  const isProtected = (): boolean => needsNoAlarm(controls.status());
  let stopHeartbeat = (): void => {};

  async function stopOnce(): Promise<void> {
    if (duty.shift?.isGuarding) {
      outlets.tell('Stopping. Enforcement in flight is finished or stored first.');
      await tellKeeper(setup, duty, endNotices('stopped', controls.status().accounts, clock.now()));
    }
    stopHeartbeat();
    await duty.stop();
    allowSleep();
    await outlets.close();
    await address?.stop();
    // The file is how the next start learns of a kill that this one did not get to tell.
    if (killNotices.length === 0) await removeAddress(config.dataDir);
    await server?.close();
    folderLock.release();
  }
  let stopping: Promise<void> | undefined;
  const stop = (): Promise<void> => (stopping ??= stopOnce());

  if (signal?.aborted) void stop();
  signal?.addEventListener('abort', stop);
  const started = await duty.start();
  signal?.removeEventListener('abort', stop);
  if (started.isErr()) {
    outlets.log.error({ code: started.error.code }, started.error.message);
    await stop();
    return err(started.error);
  }
  // A daemon that comes back as a standby had a successor, so its locks were enforced.
  if (duty.role === 'active') await tellKeeper(setup, duty, killNotices);
  killNotices = [];
  await address?.firstTry;
  if (config.heartbeat && !stopping) {
    stopHeartbeat = startHeartbeat(config.heartbeat, { clock, logger: outlets.log, isProtected });
  }
  return ok({
    controls,
    dashboardUrl: server?.url ?? null,
    editLink: (page) => server?.editLink(page) ?? null,
    failed: duty.failed,
    reportUncaught(thrown) {
      outlets.log.error({ stack: thrown instanceof Error ? thrown.stack : null }, 'An error was not caught');
      outlets.raise(
        'critical',
        'uncaught',
        `Guarding goes on after an unexpected error: ${messageOf(thrown)}`,
      );
    },
    stop,
  });
}

/** Twenty copied accounts raise hundreds of events at once, and a status for each would hold up their closes. */
function remembered(read: () => DaemonStatus, clock: Clock): () => DaemonStatus {
  let latest: { readonly at: number; readonly status: DaemonStatus } | undefined;
  return () => {
    const at = clock.now();
    if (!latest || Math.abs(at - latest.at) >= STATUS_REUSE_MS) latest = { at, status: read() };
    return latest.status;
  };
}

/** A working order can become a position at any moment. */
function holdsSomething({ gone, positions, orders }: DaemonStatus['accounts'][number]): boolean {
  return !gone && positions.length + orders.length > 0;
}

/** A heartbeat that stops is an alarm, and a gateway that is away while the market is closed deserves none. */
function needsNoAlarm({ protection, daemon, at, accounts }: DaemonStatus): boolean {
  if (protection !== 'offline') return true;
  const isFlat = accounts.every(({ positions }) => positions.length === 0);
  return daemon?.role === 'active' && isFlat && isOpeningFarOff(Date.parse(at));
}

/** No trouble with the port stops the guarding. */
async function serve(
  controls: Controls,
  { config, clock, outlets }: ShiftSetup,
): Promise<LocalServer | null> {
  const listen = (port: number): ReturnType<typeof startServer> =>
    startServer({ controls, port, clock, logger: outlets.log });
  const wanted = await listen(config.dashboard.port);
  // Commands reach the daemon through this server, so any port is better than none.
  const server = (wanted.isOk() ? wanted : await listen(0)).unwrapOr(null);
  if (wanted.isErr()) {
    const outcome = server ? `For now the dashboard is at ${server.url}.` : 'Guarding goes on without it.';
    outlets.raise('warning', wanted.error.code, `${wanted.error.message} ${outcome}`);
  }
  return server;
}

function publish(
  { port, token }: LocalServer,
  { daemon }: DaemonStatus,
  setup: ShiftSetup,
): Publication | null {
  if (!daemon) return null;
  const { config, clock, outlets } = setup;
  const { pid, startedAt } = daemon;
  return publishAddress(config.dataDir, { pid, startedAt, port, token }, clock, (cause) => {
    const message = `Commands cannot find this daemon until its address is saved, which it keeps trying: ${cause}`;
    outlets.raise('warning', 'address_not_saved', message);
  });
}
