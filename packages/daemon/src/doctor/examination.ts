import { testAlerts } from '@riskrail/alerts';
import { type Config, type ConfigStatus, type Credentials, formatIssue } from '@riskrail/config';
import { type Clock, type Failure, systemClock } from '@riskrail/core';
import type { Check } from '@riskrail/dashboard';
import { err, ok, type Result } from 'neverthrow';
import { claimDataFolder } from '../access/data-folder.js';
import { type Gateway, openGateway } from '../access/gateway.js';
import type { Duty } from '../duty/duty.js';
import type { ShiftSetup } from '../duty/shift.js';
import { TrafficRecorder } from '../logs/traffic-recorder.js';
import { withStorage } from '../offline/stored.js';
import type { DaemonClient } from '../remote/daemon-client.js';
import { checkBotGateway } from './bot-gateway-check.js';
import { checkGateway, type GatewayCheckOptions } from './gateway-checks.js';
import { checkSyncedFolder } from './synced-folder-check.js';

/** What `riskrail doctor` asks, of a running daemon or of a connection of its own. */
export interface Examination extends Pick<DaemonClient, 'doctor' | 'startRecording' | 'stopRecording'> {
  close(): Promise<void>;
}

const LEFT_TO_GUARD: Check = {
  name: 'Login',
  outcome: 'skipped',
  detail:
    'Another daemon may be guarding this login, and a second one may sign you out. Run doctor where that one runs.',
};

/** The checks inside a running daemon, over the connections that it already has. */
export async function checkDaemon({ config, credentials, clock }: ShiftSetup, duty: Duty): Promise<Check[]> {
  const parts = duty.shift?.parts;
  const subscriptions: (() => void)[] = [];
  try {
    const checks = await checkEverything(config, credentials, parts?.gateway ?? null, clock, (stop) =>
      subscriptions.push(stop),
    );
    checks.push(...(await checkBotGateway(config, duty)));
    if (parts) checks.unshift(...checkSavedConfig(parts.liveConfig.status()));
    if (parts?.manager.status().storage !== 'failing') return checks;
    const failing: Check = {
      name: 'Storage',
      outcome: 'failed',
      detail: 'Writes are failing. See enforcement.log.',
    };
    return checks.map((check) => (check.name === failing.name && check.outcome === 'ok' ? failing : check));
  } finally {
    for (const stop of subscriptions) stop();
  }
}

/** The other checks test what the daemon started with, which may not be what the trader has just saved. */
function checkSavedConfig({ error, waiting }: ConfigStatus): Check[] {
  const name = 'Config';
  if (error !== null) return [{ name, outcome: 'failed', detail: `The file is not in force: ${error}` }];
  return waiting.map(({ change, reason }) => ({
    name,
    outcome: 'warning',
    detail: `Not in force yet: ${change}. ${reason}`,
  }));
}

/** For when no daemon is running. It holds the data folder, so that none starts and is evicted meanwhile. */
export async function openExamination(
  config: Config,
  credentials: Credentials,
): Promise<Result<Examination, Failure>> {
  const claimed = await claimDataFolder(config.dataDir);
  if (claimed.isErr()) return err(claimed.error);
  const recorder = new TrafficRecorder(systemClock);
  const isTaken = await isGuardedElsewhere(config, credentials);
  const gateway = openGateway(config, credentials, {
    traceMarketData: true,
    onTraffic: (traffic) => recorder.add(traffic),
  });
  return ok({
    async doctor() {
      // A login that fails here fails again in the checks, which say why.
      if (!isTaken) await gateway.connect(() => {});
      const checks = await checkEverything(
        config,
        credentials,
        isTaken ? null : gateway,
        systemClock,
        () => {},
      );
      return ok([...checks, ...(await checkBotGateway(config, null))]);
    },
    async startRecording() {
      recorder.start();
      return ok({ message: 'Recording.' });
    },
    stopRecording: async () => ok((await recorder.stop()) ?? ''),
    async close() {
      await gateway.disconnect();
      await gateway.close();
      claimed.value.release();
    },
  });
}

async function checkEverything(
  config: Config,
  credentials: Credentials,
  gateway: Gateway | null,
  clock: Clock,
  hold: GatewayCheckOptions['hold'],
): Promise<Check[]> {
  const stored = await withStorage(config, { login: credentials.userName, readOnly: true }, async (storage) =>
    ok(await storage.loadAccounts()),
  );
  // A lock can be stored for an id that the gateway has never shown.
  const seen = stored.unwrapOr([]).filter(({ balance, canTrade }) => balance !== null || canTrade !== null);
  const checks = await Promise.all([
    config.warnings.map(
      (issue): Check => ({ name: 'Config', outcome: 'warning', detail: formatIssue(issue) }),
    ),
    gateway ? checkGateway(gateway, { hold, seen, accounts: config.settings.accounts }) : LEFT_TO_GUARD,
    checkStorage(config, stored),
    checkSyncedFolder(config.dataDir),
    checkAlerts(config, clock),
  ]);
  return checks.flat();
}

function checkStorage(config: Config, read: Result<unknown, Failure>): Check {
  const name = 'Storage';
  const place = config.storage.url === null ? `SQLite, in ${config.dataDir}` : 'PostgreSQL';
  return read.isOk()
    ? { name, outcome: 'ok', detail: place }
    : { name, outcome: 'failed', detail: read.error.message };
}

async function checkAlerts({ alerts }: Config, clock: Clock): Promise<Check[]> {
  if (alerts.length === 0) return [{ name: 'Alerts', outcome: 'skipped', detail: 'The config has none.' }];
  return (await testAlerts(alerts, clock)).map(({ channel, problem }) => ({
    name: `Alert by ${channel}`,
    outcome: problem === null ? 'ok' : 'failed',
    detail: problem ?? 'The service took a test message. See that it has arrived.',
  }));
}

/** A database that cannot be asked counts as a yes: a guard carries on without it. */
async function isGuardedElsewhere({ storage }: Config, { userName }: Credentials): Promise<boolean> {
  if (storage.url === null) return false;
  const { guardElection } = await import('@riskrail/storage-postgres');
  const election = guardElection({ url: storage.url, login: userName, onEvent: () => {} });
  await election.start().catch(() => {});
  const isElected = election.role === 'guard';
  await election.stop();
  return !isElected;
}
