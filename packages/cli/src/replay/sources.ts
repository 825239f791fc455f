import { createReadStream } from 'node:fs';
import { stat } from 'node:fs/promises';
import { buffer } from 'node:stream/consumers';
import { type Account, defaultSchedule, messageOf, tradingDayAt, whileBusy } from '@riskrail/core';
import type { Config } from '@riskrail/daemon';
import { type AccountRef, refsFor } from '@riskrail/engine';
import { type ExportFile, exportLimits, type History, historyOfTrades } from '@riskrail/replay';
import { DateTime } from 'luxon';
import { borrowLogin, logIn } from '../arguments/login.js';
import { openCredentials } from '../arguments/setup.js';
import { fail, failUsage } from '../terminal/failure.js';
import { readDay } from './flags.js';

export interface NamedAccount {
  readonly id: number;
  readonly name: string;
}

/** Files that are too large are refused before they are read, and a pipe is read no further than the limit. */
export async function readFiles(paths: readonly string[]): Promise<ExportFile[]> {
  const files: ExportFile[] = [];
  let bytesLeft: number = exportLimits.bytes;
  for (const name of paths) {
    const cannotRead = (error: NodeJS.ErrnoException): never =>
      failUsage(
        error.code === 'ENOENT'
          ? `${name}: there is no such file. To see a report first, run \`riskrail replay --example\`.`
          : `${name}: cannot read it (${messageOf(error)}).`,
      );
    const found = await whileBusy(() => stat(name)).catch(cannotRead);
    if (found.isDirectory()) failUsage(`${name} is a folder. Name the export files in it.`);
    if (found.size > bytesLeft) {
      failUsage(
        `${name} is too large: a replay reads at most ${exportLimits.bytes / 1e6} MB. Export a shorter period.`,
      );
    }
    const content = await whileBusy(() => buffer(createReadStream(name, { end: bytesLeft }))).catch(
      cannotRead,
    );
    bytesLeft = Math.max(0, bytesLeft - content.length);
    files.push({ name, content });
  }
  return files;
}

function chooseAccount(
  accounts: readonly Account[],
  wanted: readonly AccountRef[] | undefined,
): NamedAccount {
  const named = accounts.map(({ id, name, isVisible }) => ({ id, name: name ?? String(id), isVisible }));
  const fitting = named.filter(({ id, name, isVisible }) =>
    wanted ? refsFor(wanted, { id, name }).length > 0 : isVisible !== false,
  );
  const [only] = fitting;
  if (only && fitting.length === 1) return only;
  const choices = named.map(({ id, name }) => `${id} (${name})`).join(', ') || 'none';
  const fault = only
    ? 'Choose one account with --account'
    : `There is no account ${wanted?.join(', ') ?? 'to read'}`;
  return failUsage(`${fault}. This login has: ${choices}.`);
}

export async function readGateway(
  from: string,
  config: Config | null,
  { config: configPath, account: wanted }: { readonly config: string; readonly account?: AccountRef },
): Promise<{ readonly history: History; readonly account: NamedAccount }> {
  const schedule = config?.policy.tradingDay ?? defaultSchedule;
  const midnight = DateTime.fromISO(readDay('--from', from, schedule), { zone: schedule.timezone });
  const since = tradingDayAt(midnight.toMillis(), schedule).start;

  const apiUrl = config?.gateway.apiUrl;
  const { loadCredentials } = await import('@riskrail/daemon');
  const userName = (await loadCredentials(configPath)).unwrapOr(null)?.userName;
  const login =
    (await borrowLogin(configPath, userName, apiUrl)) ??
    (await logIn(await openCredentials(configPath), apiUrl));
  try {
    const account = chooseAccount(
      login.accounts,
      wanted === undefined ? config?.settings.accounts : [wanted],
    );
    const { rows, complete } = await login.trades(account.id, since);
    if (!complete)
      fail(
        'The gateway sent trades that could not be read, so the figures would be wrong. Replay an export instead.',
      );
    return { history: historyOfTrades(rows), account };
  } finally {
    await login.close();
  }
}
