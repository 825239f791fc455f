import { existsSync } from 'node:fs';
import { mkdir, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import { messageOf, whileBusy } from '@riskrail/core';
import type { Config } from '@riskrail/daemon';
import { accountRules, type RuleSettings, rulesFor } from '@riskrail/engine';
import {
  convertWorkbooks,
  describeReplay,
  exampleExport,
  type History,
  type Progress,
  readExports,
  renderPage,
  replayHistory,
  tryLossLimits,
} from '@riskrail/replay';
import {
  cooldownAfterLoss,
  dailyRealizedLoss,
  markedAs,
  maxContracts,
  option,
  type PresetName,
  presetRules,
  presetsCalledFor,
} from '@riskrail/rules';
import { fail, failUsage } from '../terminal/failure.js';
import { print, printError, safeJson, safeText } from '../terminal/terminal.js';
import { readFlag } from './flags.js';
import type { ReplayCommandOptions } from './options.js';
import { showProgress } from './progress.js';
import { configFor, dailyLimitIn, settingsFor } from './rules.js';
import { type NamedAccount, readFiles, readGateway } from './sources.js';
import { expandWildcards } from './wildcards.js';

const DEFAULT_PRESET = 'topstep-50k';

/** The rules to replay, and what the report should say of how they were chosen. */
interface Chosen {
  readonly settings: RuleSettings;
  readonly notes: readonly string[];
}

/** The preset adds no rule here. It says by whose limits the account passes or fails. */
function exampleSettings(): RuleSettings {
  const rules = [
    dailyRealizedLoss({ limit: 500 }),
    cooldownAfterLoss({ tiers: [{ loss: 200, cooldown: '5m' }] }),
    maxContracts({ limit: 5 }),
  ];
  return { rules: markedAs(DEFAULT_PRESET, rules) };
}

/** For a trader who has given no rules at all. */
function defaultRules({ name }: NamedAccount): Chosen {
  const preset = (presetsCalledFor(name)[0] ?? DEFAULT_PRESET) as PresetName;
  const others = '--preset names another, and --daily-loss or --config tries your own.';
  return {
    settings: { rules: presetRules(preset) },
    notes: [`No rules were given, so these are the rules of ${preset}. ${others}`],
  };
}

/** An export names no account. It is taken to be the one that was asked for, or the config's only one. */
function accountOf(config: Config | null, options: ReplayCommandOptions): NamedAccount {
  const listed = config?.settings.accounts ?? [];
  const ref = options.account ?? (listed.length === 1 ? listed[0] : undefined);
  return { id: typeof ref === 'number' ? ref : -1, name: String(ref ?? '') };
}

async function readHistory(
  paths: readonly string[],
  config: Config | null,
  options: ReplayCommandOptions,
  onProgress: Progress,
): Promise<{ readonly history: History; readonly account: NamedAccount }> {
  if (options.from !== undefined) return readGateway(options.from, config, options);
  const { dateOrder, decimal } = options;
  const timezone =
    options.timezone === undefined ? undefined : readFlag('--timezone', option.timezone, options.timezone);
  const files = options.example
    ? [{ name: 'the example', content: exampleExport() }]
    : await readFiles((await Promise.all(paths.map(expandWildcards))).flat());
  const sheets = await convertWorkbooks(files);
  const read = sheets.andThen((texts) => readExports(texts, { dateOrder, decimal, timezone, onProgress }));
  if (read.isErr()) return failUsage(read.error.message);

  const account = accountOf(config, options);
  const hasOverrides = Object.keys(config?.settings.overrides ?? {}).length > 0;
  const notes = [
    options.example && 'These trades are made up.',
    hasOverrides &&
      account.name === '' &&
      "The config's overrides are left out: --account says whose trades these are.",
  ];
  return {
    history: {
      ...read.value,
      notes: [...read.value.notes, ...notes.filter((note) => typeof note === 'string')],
    },
    account,
  };
}

/** `preset: topstep` goes by a name, which an export lacks. */
function withPresetPicked(
  settings: RuleSettings,
  account: NamedAccount,
  options: ReplayCommandOptions,
): Chosen {
  const { preset, guesser } = accountRules(settings, account);
  if (guesser)
    return { settings, notes: [`The account is taken to be a ${preset}. --preset states another size.`] };
  if (preset !== null || !settings.preset) return { settings, notes: [] };
  if (options.from !== undefined || typeof options.account === 'string') {
    return {
      settings,
      notes: [
        `No preset was replayed, as topstep has none for the name ${account.name}. Add --preset ${DEFAULT_PRESET}.`,
      ],
    };
  }
  return {
    settings: { ...settings, preset: { ...settings.preset, candidates: () => [DEFAULT_PRESET] } },
    notes: [`An export names no account, so it is taken to be a ${DEFAULT_PRESET}. --preset names another.`],
  };
}

async function writePage(path: string, page: string): Promise<void> {
  try {
    await mkdir(dirname(path), { recursive: true });
    await whileBusy(() => writeFile(path, page));
  } catch (thrown) {
    fail(`Cannot write ${path} (${messageOf(thrown)}).`);
  }
}

/** Replays export files, the example, or the gateway's history. */
export async function replayTrades(paths: readonly string[], options: ReplayCommandOptions): Promise<void> {
  const { html } = options;
  // With its value forgotten, --html takes the next word, which may be an export.
  if (html !== undefined && !/\.html?$/i.test(html) && existsSync(html)) {
    failUsage(`--html would overwrite ${html}. Give it a name that ends in .html.`);
  }
  const balance =
    options.balance === undefined ? undefined : readFlag('--balance', option.signedMoney, options.balance);
  const config = await configFor(options);
  const chosen = settingsFor(config, options) ?? (options.example ? exampleSettings() : null);
  const progress = showProgress();
  const onProgress = progress.report;
  let output: string;
  try {
    const { history: read, account } = await readHistory(paths, config, options, onProgress);
    const { settings, notes } = chosen ? withPresetPicked(chosen, account, options) : defaultRules(account);
    const history = { ...read, notes: [...read.notes, ...notes] };
    const report = replayHistory(history, settings, { account, balance, onProgress });
    if (html !== undefined) {
      const rules = rulesFor(settings, account);
      const ownLimit = dailyLimitIn(rules);
      const { tradingDay } = report;
      const limits = tryLossLimits(history, { include: ownLimit, rules, balance, tradingDay, onProgress });
      await writePage(html, renderPage(report, { limits, ownLimit }));
    }
    output = options.json ? safeJson(report, 2) : safeText(describeReplay(report));
  } finally {
    progress.clear();
  }
  print(output);
  // On stderr beside JSON, so that stdout stays one JSON value.
  if (html !== undefined) (options.json ? printError : print)(safeText(`\nWrote ${html}`));
}
