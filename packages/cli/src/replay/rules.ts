import { existsSync } from 'node:fs';
import type { PresetPicker, Rule } from '@riskrail/core';
import { type Config, findConfig, formatIssue, loadConfig, pluginPresets } from '@riskrail/daemon';
import type { RuleSettings } from '@riskrail/engine';
import { dailyRealizedLoss, option, type PresetName, presetRules, presets, topstep } from '@riskrail/rules';
import { unwrap } from '../arguments/setup.js';
import { printError } from '../terminal/terminal.js';
import { readFlag } from './flags.js';
import type { ReplayCommandOptions } from './options.js';

/** Null when no config was named and the default one is not there. */
export async function configFor(options: ReplayCommandOptions): Promise<Config | null> {
  if (!options.namesConfig && !existsSync(await findConfig(options.config))) return null;
  const config = unwrap(await loadConfig(options.config, { anyAccount: true }));
  for (const warning of config.warnings) printError(formatIssue(warning));
  return config;
}

const isDailyLoss = (rule: Rule): boolean => rule.name === dailyRealizedLoss.ruleName;

export function dailyLimitIn(rules: readonly Rule[]): number | undefined {
  return (rules.find(isDailyLoss)?.options as { readonly limit: number } | undefined)?.limit;
}

function withDailyLimit(settings: RuleSettings, limit: number): RuleSettings {
  const replaced = (rules: readonly Rule[]): Rule[] => [
    ...rules.filter((rule) => !isDailyLoss(rule)),
    dailyRealizedLoss.from({
      ...(rules.find(isDailyLoss)?.options as object | undefined),
      limit,
      mode: 'enforce',
    }),
  ];
  const picking = (picker: PresetPicker): PresetPicker => ({
    ...picker,
    rules: (preset) => replaced(picker.rules(preset)),
  });
  const overrides = Object.entries(settings.overrides ?? {}).map(([account, own]) => {
    if (own.preset) return [account, { ...own, preset: picking(own.preset) }];
    const without = own.without?.filter((name) => name !== dailyRealizedLoss.ruleName);
    return [account, { ...own, without, rules: replaced(own.rules ?? []) }];
  });
  const shared = settings.preset ? { preset: picking(settings.preset) } : { rules: replaced(settings.rules) };
  return { ...settings, ...shared, overrides: Object.fromEntries(overrides) };
}

/** The config's rules with `--preset` and `--daily-loss` laid over them. Null when none of the three gives any. */
export function settingsFor(config: Config | null, options: ReplayCommandOptions): RuleSettings | null {
  let settings = config?.settings ?? null;
  if (options.preset !== undefined) {
    const names = ['topstep', ...Object.keys(presets), ...pluginPresets.keys()] as const;
    const name = readFlag('--preset', option.oneOf(names), options.preset);
    const chosen =
      name === 'topstep'
        ? { preset: topstep(), rules: [] }
        : { preset: undefined, rules: presetRules(pluginPresets.get(name) ?? (name as PresetName)) };
    settings = { ...settings, ...chosen, overrides: {} };
  }
  if (options.dailyLoss === undefined) return settings;
  return withDailyLimit(settings ?? { rules: [] }, readFlag('--daily-loss', option.loss, options.dailyLoss));
}
