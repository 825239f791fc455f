/** Has the system start `riskrail run` at each logon, and again whenever it ends. */

import { createHash } from 'node:crypto';
import { mkdir, readFile, rm, writeFile } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import { type Failure, messageOf, nullIfAbsent, whileBusy } from '@riskrail/core';
import { findConfig, findDaemon, loadConfig, loadCredentials } from '@riskrail/daemon';
import { err, ok, type Result } from 'neverthrow';
import { type Host, invoke, thisHost } from './host.js';
import { launchdPlan } from './launchd.js';
import type { Launch, ServicePlan, ServiceStep } from './service-plan.js';
import { systemdPlan } from './systemd.js';
import { taskSchedulerPlan } from './task-scheduler.js';

type Outcome<Extra = unknown> = Promise<Result<{ readonly message: string } & Extra, Failure>>;

interface Service {
  readonly plan: ServicePlan;
  readonly host: Host;
  readonly configPath: string;
  readonly configHash: string;
  readonly programHash: string;
}

const PLANS: Partial<Record<NodeJS.Platform, (launch: Launch) => ServicePlan>> = {
  win32: taskSchedulerPlan,
  darwin: launchdPlan,
  linux: systemdPlan,
};

const MARK = /riskrail-service:(\w+):(\w+)/;
const OTHER_CONFIG = 'The service is installed for another config file.';

/** The definition and the commands, for `--print`. It changes nothing. */
export function describeService(
  action: 'install' | 'uninstall' | 'status',
  configPath: string,
  host = thisHost(),
): Outcome {
  return onService(configPath, host, async ({ plan }) => {
    const { file, query, isEnabled } = plan;
    const commands = action === 'status' ? [query ?? isEnabled ?? []] : plan[action].map(({ run }) => run);
    const lines = commands.map((words) =>
      words.map((word) => (/\s/.test(word) ? `"${word}"` : word)).join(' '),
    );
    if (action === 'install') lines.unshift(`Would write ${file.path}:`, '', file.text, 'Would run:');
    else lines.unshift('Would run:');
    if (action === 'uninstall' && !query) lines.push(`Would delete ${file.path}.`);
    return ok({ message: lines.join('\n') });
  });
}

/** A daemon that is running is left alone, and the service takes over within a minute of its end. */
export async function installService(configPath: string, host = thisHost()): Outcome {
  const config = await loadConfig(configPath, { env: host.env });
  if (config.isErr()) return err(config.error);
  const credentials = await loadCredentials(configPath, host.env);
  if (credentials.isErr()) return err(credentials.error);

  return onService(configPath, host, async (service) => {
    const { file, query, install, system } = service.plan;
    const earlier = await installedDefinition(service);
    if (earlier !== null && isForOtherConfig(earlier, service))
      throw new Error(`${OTHER_CONFIG} \`riskrail service uninstall\` removes that one.`);
    const running = await runningDaemon(service);
    const text = file.encoding === 'utf16le' ? `\ufeff${file.text}` : file.text;
    await whileBusy(() => mkdir(dirname(file.path), { recursive: true }));
    await whileBusy(() => writeFile(file.path, text, file.encoding));
    const notes = await runSteps(install, host).catch(async (thrown) => {
      // A file that the system has refused must not pass for a service.
      if (query || earlier === null) await remove(file.path);
      throw thrown;
    });
    if (query) await remove(file.path);
    const lines = [
      `Riskrail now starts when you log in, and again if it stops (${system}).`,
      running
        ? `${running} The service takes over within a minute of that one ending.`
        : 'It is starting now. `riskrail status` shows when you are protected.',
    ];
    return ok({ message: [...lines, ...notes, ...(await doubtsAbout(service))].join('\n') });
  });
}

export function uninstallService(configPath: string, host = thisHost()): Outcome {
  return onService(configPath, host, async (service) => {
    if ((await installedDefinition(service)) === null) return ok({ message: 'No service is installed.' });
    await runSteps(service.plan.uninstall, host);
    await remove(service.plan.file.path);
    const now = (await runningDaemon(service)) ?? 'Nothing is guarding the accounts.';
    return ok({ message: `Riskrail no longer starts with this computer. ${now}` });
  });
}

/** `installed` is true when the system is set to start Riskrail on this config. */
export function serviceStatus(
  configPath: string,
  host = thisHost(),
): Outcome<{ readonly installed: boolean }> {
  return onService(configPath, host, async (service) => {
    const running = (await runningDaemon(service)) ?? 'Riskrail is NOT RUNNING.';
    const say = (installed: boolean, text: string): Result<{ installed: boolean; message: string }, never> =>
      ok({ installed, message: `${text}\n${running}` });
    const { system, isEnabled } = service.plan;
    const definition = await installedDefinition(service);
    if (definition === null)
      return say(false, 'The service is not installed. `riskrail service install` does that.');
    if (isForOtherConfig(definition, service)) return say(false, OTHER_CONFIG);
    const enabled = isEnabled
      ? (await invoke(isEnabled, host)).succeeded
      : !definition.includes('<Enabled>false</Enabled>');
    const mend = 'Run `riskrail service install` again.';
    if (!enabled) return say(false, `The service is switched off in ${system}. ${mend}`);
    const isCurrent = MARK.exec(definition)?.[2] === service.programHash;
    const doubt = isCurrent ? '' : ` It may start another copy of Node or Riskrail than this one. ${mend}`;
    return say(true, `The service is installed (${system}).${doubt}`);
  });
}

async function onService<Extra>(
  given: string,
  host: Host,
  work: (service: Service) => Outcome<Extra>,
): Outcome<Extra> {
  const { platform, node, bin, home, env } = host;
  try {
    const planFor = PLANS[platform];
    if (!planFor) throw new Error('Riskrail installs a service on Windows, macOS and Linux only.');
    const configPath = resolve(await findConfig(given));
    const command = [node, bin, 'run', '--config', configPath] as const;
    if (command.some((word) => /\p{Cc}/u.test(word)))
      throw new Error('A service cannot use a path with a line break or another control character.');
    const configHash = hashOf(platform === 'linux' ? configPath : configPath.toLowerCase());
    const programHash = hashOf(`${node} ${bin}`);
    const mark = `riskrail-service:${configHash}:${programHash}`;
    const plan = planFor({ command, folder: dirname(configPath), mark, home, env });
    return await work({ plan, host, configPath, configHash, programHash });
  } catch (thrown) {
    return err({ code: 'service_failed', message: messageOf(thrown), retrySafe: true });
  }
}

function hashOf(text: string): string {
  return createHash('sha256').update(text).digest('hex').slice(0, 12);
}

/** One that was written by hand has no mark, and may be replaced. */
function isForOtherConfig(definition: string, { configHash }: Service): boolean {
  return (MARK.exec(definition)?.[1] ?? configHash) !== configHash;
}

async function installedDefinition({ plan, host }: Service): Promise<string | null> {
  if (!plan.query) return whileBusy(() => readFile(plan.file.path, 'utf8')).catch(nullIfAbsent);
  const { succeeded, output } = await invoke(plan.query, host);
  return succeeded ? output : null;
}

/** Null when no daemon runs on the config. */
async function runningDaemon({ configPath }: Service): Promise<string | null> {
  return (await findDaemon(configPath)).match(
    (daemon) => daemon && `Riskrail is running, as process ${daemon.status.daemon?.pid}.`,
    ({ message }) => message,
  );
}

/** Resolves to what the user should hear of the steps that may fail, and did. */
async function runSteps(steps: readonly ServiceStep[], host: Host): Promise<string[]> {
  const notes: string[] = [];
  for (const { run, ifItFails } of steps) {
    const exit = await invoke(run, host).catch((thrown) => ({ succeeded: false, output: messageOf(thrown) }));
    if (exit.succeeded) continue;
    if (ifItFails === undefined) throw new Error(`\`${run.join(' ')}\` failed: ${exit.output}`);
    if (ifItFails) notes.push(ifItFails);
  }
  return notes;
}

/** What works in this terminal, and may not at the next logon. */
async function doubtsAbout({ configPath, host }: Service): Promise<string[]> {
  const alone = await Promise.all([loadConfig(configPath, { env: {} }), loadCredentials(configPath, {})]);
  const doubts = alone.flatMap((loaded) =>
    loaded.isErr() ? [`The service will not see this terminal's variables. ${loaded.error.message}`] : [],
  );
  if (/[\\/]_npx[\\/]/.test(host.bin))
    doubts.push("This Riskrail is in npx's cache, which may be emptied. Install it, then the service again.");
  return doubts;
}

function remove(path: string): Promise<void> {
  return whileBusy(() => rm(path, { force: true }));
}
