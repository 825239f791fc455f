import { isAccountPattern, type PatternOptions, patternRules } from '@riskrail/engine';
import { mergeOptions, option, presets } from '@riskrail/rules';
import type { ConfigIssue } from '../api/config.js';
import {
  type AccountPolicy,
  BY_NAME,
  kindOf,
  listedRuleNames,
  makeRule,
  type Policy,
  pluginOfRule,
  type RuleOptions,
  ruleNames,
  rulesOfPreset,
  toAccountRef,
  tryRule,
} from '../api/policy.js';
import { typedOptions } from '../plugins/typed-options.js';
import { suggestFrom } from '../text/issues.js';
import { isMapping, type Path, toSnakeCase } from '../text/key-names.js';
import { issueAt, type Source } from '../text/source.js';
import type { PluginNames } from './file-plugins.js';
import type { PolicyFile } from './file-schema.js';
import { schemaIssues } from './schema-issues.js';

export const ALWAYS_ON = 'auth_loss_guard';

interface PluggedSource extends Source {
  readonly plugins: PluginNames;
}

/** One `rules:` section. A later layer replaces an earlier one key by key. */
interface Layer {
  readonly path: Path;
  readonly rules: ReadonlyMap<string, { readonly enabled: boolean; readonly options: RuleOptions }>;
  readonly errors: readonly ConfigIssue[];
}

interface Findings {
  readonly errors: readonly ConfigIssue[];
  readonly warnings: readonly ConfigIssue[];
}

interface ResolvedAccount extends Findings {
  readonly policy: AccountPolicy;
  /** Whether the file turns any rule on. */
  readonly hasRules: boolean;
}

function readLayer(source: PluggedSource, path: Path, written: PolicyFile['rules']): Layer {
  const rules = new Map<string, { enabled: boolean; options: RuleOptions }>();
  const errors: ConfigIssue[] = [];
  for (const [name, entry] of Object.entries(written ?? {})) {
    const { enabled = true, ...options } = isMapping(entry) ? entry : { enabled: entry ?? true };
    const isOn = option.boolean.safeParse(enabled).data;
    if (!listedRuleNames.includes(name) && !source.plugins.rules.includes(name)) {
      const cause = `There is no rule called "${name.slice(0, 60)}".`;
      errors.push(issueAt(source, [...path, name], cause, suggestRule(name, source.plugins)));
    } else if (isOn !== undefined) {
      const typed = pluginOfRule(name) ? typedOptions(kindOf(name).schema, options) : options;
      rules.set(name, { enabled: isOn, options: typed });
    } else if (isMapping(entry)) {
      errors.push(
        issueAt(source, [...path, name, 'enabled'], `${name}.enabled is unclear.`, 'Write true or false.'),
      );
    } else {
      const [first = 'mode'] = Object.keys(kindOf(name).schema.shape).map(toSnakeCase);
      const suggestion = `Write them as in ${name}: { ${first}: … }, with a space after each colon.`;
      errors.push(issueAt(source, [...path, name], `The options of ${name} need their names.`, suggestion));
    }
  }
  return { path, rules, errors };
}

function suggestRule(name: string, plugins: PluginNames): string {
  if (plugins.awaitsRestart) return 'If it is from a new plugin, restart Riskrail: plugins load at start-up.';
  const plugin = pluginOfRule(name);
  if (plugin) return `List ${plugin.name} under "plugins:", or remove the rule.`;
  if (ruleNames().includes(name)) return 'It is a pattern: put it under "patterns:", with a cooldown.';
  const isOption = listedRuleNames.some((rule) =>
    Object.keys(kindOf(rule).schema.shape).map(toSnakeCase).includes(name),
  );
  return isOption
    ? 'It is an option: indent it further, under its rule.'
    : suggestFrom(toSnakeCase(name), [...listedRuleNames, ...plugins.rules]);
}

function presetLayer(name: string | undefined): Layer {
  const entries = Object.entries(rulesOfPreset(name));
  const rules = new Map(entries.map(([rule, options]) => [rule, { enabled: true, options }]));
  return { path: ['preset'], rules, errors: [] };
}

function patternLayer(patterns: PatternOptions | false): Layer {
  const entries = patternRules(patterns).map(
    ({ name, options }) => [name, { enabled: true, options: options as RuleOptions }] as const,
  );
  return { path: ['patterns'], rules: new Map(entries), errors: [] };
}

/** The place, among the layers, where most of the path is written. */
function locateIn(source: Source, layers: readonly Layer[], path: Path): Path {
  for (let length = path.length; length > 0; length -= 1) {
    const layer = layers.findLast((each) => source.lineOf([...each.path, ...path.slice(0, length)]));
    if (layer) return [...layer.path, ...path];
  }
  return ['preset'];
}

function resolveAccount(
  source: Source,
  mode: AccountPolicy['mode'],
  preset: string | undefined,
  ownLayers: readonly Layer[],
): ResolvedAccount {
  if (preset === BY_NAME) return resolveByName(source, mode, ownLayers);
  const layers = [presetLayer(preset), ...ownLayers];
  const rules: Record<string, RuleOptions> = {};
  const errors: ConfigIssue[] = [];
  const warnings: ConfigIssue[] = [];
  let hasRules = false;
  for (const name of ruleNames()) {
    const entries = layers.flatMap((layer) => layer.rules.get(name) ?? []);
    const options = entries.map((entry) => entry.options).reduce(mergeOptions, {});
    const isOn = entries.at(-1)?.enabled ?? name === ALWAYS_ON;
    if (!isOn && Object.keys(options).length === 0) continue;
    const locate = (path: Path): Path => locateIn(source, layers, [name, ...path]);
    const rule = makeRule(name, options);
    if (!rule) {
      // A rule that is off may lack its limit, and still may not hold a typo.
      const { schema } = kindOf(name);
      const issues = schemaIssues({ source, schema, value: options, name: [name], locate }, !isOn);
      const thrown = isOn && issues.length === 0 ? tryRule(kindOf(name), options) : null;
      errors.push(...issues);
      if (thrown?.isErr())
        errors.push(issueAt(source, locate([]), `${name} could not be set up: ${thrown.error}`, null));
    }
    if (!rule || !isOn) continue;
    rules[name] = options;
    hasRules ||= entries.length > 0;
    if (entries.length > 1 && options.mode === 'observe' && !source.lineOf(locate(['mode']))) {
      const cause = `${name} only observes, as the preset has it.`;
      warnings.push(issueAt(source, locate([]), cause, 'Add "mode: enforce" to make it act.'));
    }
    for (const doubt of rule.warnings) {
      warnings.push(issueAt(source, locate([]), `${name}: ${toSnakeCase(doubt)}`, null));
    }
  }
  return {
    policy: { mode, rules, ...(preset && preset !== 'none' && { preset }) },
    hasRules,
    errors,
    warnings,
  };
}

/** Options that only change a preset's rule do not apply where that rule is missing, as on a Practice account. */
function resolveByName(
  source: Source,
  mode: AccountPolicy['mode'],
  layers: readonly Layer[],
): ResolvedAccount {
  const ofAnyPreset = new Set(Object.values(presets).flatMap(({ rules }) => Object.keys(rules)));
  const isWhole = (name: string): boolean => {
    const options = layers.map((layer) => layer.rules.get(name)?.options ?? {}).reduce(mergeOptions, {});
    return makeRule(name, options) !== null;
  };
  const resolveWith = (preset: string | undefined): ResolvedAccount => {
    const inPreset = presetLayer(preset).rules;
    const applies = (name: string): boolean => inPreset.has(name) || !ofAnyPreset.has(name) || isWhole(name);
    const own = layers.map((layer) => ({
      ...layer,
      rules: new Map([...layer.rules].filter(([name]) => applies(name))),
    }));
    return resolveAccount(source, mode, preset, own);
  };
  const plain = resolveWith(undefined);
  const picked = Object.keys(presets).map((name) => ({ name, ...resolveWith(name) }));
  const byPreset = picked.map(({ name, policy }) => [name, { rules: policy.rules, preset: name }]);
  return {
    policy: { ...plain.policy, byPreset: Object.fromEntries(byPreset) },
    hasRules: picked.some(({ hasRules }) => hasRules),
    errors: [plain, ...picked].flatMap(({ errors }) => errors),
    warnings: [plain, ...picked].flatMap(({ warnings }) => warnings),
  };
}

/** An override for an account that is not guarded would do nothing, in silence. */
function strayOverrides(source: Source, { accounts, overrides }: PolicyFile): Findings {
  const errors: ConfigIssue[] = [];
  const warnings: ConfigIssue[] = [];
  const listed = new Set(accounts?.map((ref) => String(ref).toUpperCase()));
  // Only the gateway knows what a pattern matches.
  const isOpenEnded = !accounts || accounts.some(isAccountPattern);
  for (const key of isOpenEnded ? [] : Object.keys(overrides)) {
    if (listed.has(key.toUpperCase()) || isAccountPattern(key)) continue;
    const cause = `There is an override for ${key.slice(0, 60)}, which accounts does not list.`;
    const issue = issueAt(
      source,
      ['overrides', key],
      cause,
      'Write the account the same way in both places.',
    );
    // Only the gateway knows whether an id and a name are the same account.
    const isCertain = accounts?.every((ref) => typeof ref === typeof toAccountRef(key));
    (isCertain ? errors : warnings).push(issue);
  }
  return { errors, warnings };
}

function idleRules(
  source: Source,
  file: PolicyFile,
  inUse: readonly ResolvedAccount[],
  anyAccount: boolean,
): Findings {
  const noneOn = !inUse.some((account) => account.hasRules);
  const namesNone = !file.accounts && Object.keys(file.overrides).length === 0;
  if (file.preset && file.preset !== 'none' && file.preset !== BY_NAME && namesNone && !anyAccount) {
    const cause = `The preset ${file.preset} is not in use: a preset applies only to accounts that the file names.`;
    const issue = issueAt(
      source,
      ['preset'],
      cause,
      'Write "preset: topstep" to pick by each account\'s name, or add a line such as "accounts: [101]".',
    );
    const isFatal = noneOn || inUse.some((account) => account.errors.length > 0);
    return isFatal ? { errors: [issue], warnings: [] } : { errors: [], warnings: [issue] };
  }
  if (!noneOn || inUse.some((account) => account.errors.length > 0)) return { errors: [], warnings: [] };
  const suggestion =
    'Choose a preset, or list one under rules, such as "daily_realized_loss: { limit: 500 }".';
  return { errors: [issueAt(source, ['rules'], 'No rule is on.', suggestion)], warnings: [] };
}

/** Works the preset, the shared rules and each override into what applies to each account. */
export function resolvePolicy(
  source: PluggedSource,
  file: PolicyFile,
  anyAccount: boolean,
  patterns: PatternOptions | false,
): Findings & { readonly policy: Policy } {
  const sharedLayer = readLayer(source, ['rules'], file.rules);
  const sharedLayers = [patternLayer(patterns), sharedLayer];
  const sharedPreset = file.accounts || anyAccount || file.preset === BY_NAME ? file.preset : undefined;
  const shared = resolveAccount(source, file.mode, sharedPreset, sharedLayers);
  const overridden = Object.entries(file.overrides).map(([account, own]) => {
    const layer = readLayer(source, ['overrides', account, 'rules'], own?.rules);
    const preset = own?.preset ?? file.preset;
    return {
      account,
      layer,
      ...resolveAccount(source, own?.mode ?? file.mode, preset, [...sharedLayers, layer]),
    };
  });

  // Shared rules need not be complete when every account completes them with a preset of its own.
  const sharedIsUsed = !file.accounts?.every((ref) => Object.hasOwn(file.overrides, ref));
  const inUse = sharedIsUsed ? [shared, ...overridden] : overridden;
  const layerErrors = [sharedLayer, ...overridden.map(({ layer }) => layer)].flatMap((layer) => layer.errors);
  const findings: Findings[] = [...inUse, strayOverrides(source, file)];
  if (layerErrors.length === 0) findings.push(idleRules(source, file, inUse, anyAccount));
  return {
    policy: {
      accounts: file.accounts ? [...new Set(file.accounts)] : null,
      shared: shared.policy,
      overrides: Object.fromEntries(overridden.map(({ account, policy }) => [account, policy])),
      tradingDay: file.tradingDay,
    },
    errors: [...layerErrors, ...findings.flatMap(({ errors }) => errors)],
    warnings: findings.flatMap(({ warnings }) => warnings),
  };
}
