/** The rules and presets that plugins bring. Like its module, a plugin is loaded once and stays for the process's life. */

import { messageOf, systemClock } from '@riskrail/core';
import { patternKinds } from '@riskrail/engine';
import { builtInRules, type Preset, presets, type RuleKind } from '@riskrail/rules';
import { err, ok, type Result } from 'neverthrow';
import { BY_NAME, type PluginRef, takeOn } from '../api/policy.js';
import { isMapping } from '../text/key-names.js';
import { mayExist } from '../text/may-exist.js';
import { fileOf, importPlugin } from './import-plugin.js';

const LOAD_TIMEOUT_MS = 30_000;
const MAX_CAUSE_LENGTH = 500;
const BUILT_IN = 'Riskrail';

export interface Plugin extends PluginRef {
  readonly rules: ReadonlyMap<string, RuleKind>;
  /** By name, in lower case. */
  readonly presets: ReadonlyMap<string, Preset>;
}

export interface PluginFault {
  readonly cause: string;
  readonly suggestion: string | null;
}

const loaded = new Map<string, Plugin>();

const keyOf = ({ name, folder }: PluginRef): string => fileOf(name, folder) ?? JSON.stringify([name, folder]);

function isRuleKind(value: unknown): value is RuleKind {
  return typeof value === 'function' && ['ruleName', 'schema', 'from'].every((key) => key in value);
}

function isPreset(value: unknown): value is Preset {
  return isMapping(value) && typeof value.asOf === 'string' && isMapping(value.rules);
}

/** CommonJS's `module.exports` arrives as the default export. So may a list of rules. */
function exportsOf(module: object): [string, unknown][] {
  const main: unknown = Reflect.get(module, 'default');
  const isHolder = typeof main === 'object' && main !== null && !isPreset(main);
  const builtIn: unknown[] = [...Object.values(builtInRules), ...Object.values(presets)];
  return [...Object.entries(module), ...(isHolder ? Object.entries(main) : [])].filter(
    ([, value]) => !builtIn.includes(value),
  );
}

function pluginOf(ref: PluginRef, module: object): Result<Plugin, PluginFault> {
  const found = { rule: new Map<string, RuleKind>(), preset: new Map<string, Preset>() };
  const clashes: string[] = [];
  function add<Value>(known: Map<string, Value>, kind: string, name: string, value: Value): void {
    if ((known.get(name) ?? value) !== value) clashes.push(`two ${kind}s called ${name}`);
    known.set(name, value);
  }
  for (const [key, value] of exportsOf(module)) {
    if (isRuleKind(value)) add(found.rule, 'rule', value.ruleName, value);
    if (isPreset(value)) add(found.preset, 'preset', (value.name ?? key).toLowerCase(), value);
  }
  if (clashes.length > 0)
    return err({ cause: `The plugin ${ref.name} exports ${clashes[0]}.`, suggestion: 'Rename one of them.' });
  if (found.rule.size + found.preset.size > 0)
    return ok({ ...ref, rules: found.rule, presets: found.preset });
  const suggestion = 'Export what defineRule or definePreset returns, without calling it.';
  return err({ cause: `The plugin ${ref.name} exports no rule and no preset.`, suggestion });
}

function faultOf({ name, folder }: PluginRef, thrown: unknown): PluginFault {
  const message = messageOf(thrown).slice(0, MAX_CAUSE_LENGTH);
  if (message.startsWith(`Cannot find package '${name}'`)) {
    const suggestion = `Install it in ${folder}, or write a file's path as in ./my-rules.mjs.`;
    return { cause: `The plugin ${name} is neither a file nor an installed package.`, suggestion };
  }
  return { cause: `The plugin ${name} failed to load: ${message.replace(/\.?$/, '.')}`, suggestion: null };
}

async function read(ref: PluginRef): Promise<Result<Plugin, PluginFault>> {
  const file = fileOf(ref.name, ref.folder);
  if (file !== null && !mayExist(file)) {
    const cause = `The plugin ${ref.name} is missing: there is no file ${file}.`;
    return err({ cause, suggestion: "Write its path from the config's folder, with its extension." });
  }
  let cancel = (): void => {};
  const timeout = new Promise<never>((_resolve, reject) => {
    cancel = systemClock.after(LOAD_TIMEOUT_MS, () => reject(`It took over ${LOAD_TIMEOUT_MS / 1000} s`));
  });
  try {
    return pluginOf(ref, await Promise.race([importPlugin(ref.name, ref.folder), timeout]));
  } catch (thrown) {
    return err(faultOf(ref, thrown));
  } finally {
    cancel();
  }
}

function clashOf(plugin: Plugin, others: readonly Plugin[]): PluginFault | null {
  const own = {
    rules: [...Object.keys(builtInRules), ...patternKinds.map(({ ruleName }) => ruleName)],
    presets: [...Object.keys(presets), BY_NAME, 'none'],
  };
  for (const kind of ['rules', 'presets'] as const) {
    for (const [name, value] of plugin[kind]) {
      const rival = others.find((other) => (other[kind].get(name) ?? value) !== value);
      const owner = own[kind].includes(name) ? BUILT_IN : rival && `the plugin ${rival.name}`;
      if (!owner) continue;
      const cause = `The plugin ${plugin.name} has a ${kind.slice(0, -1)} called ${name}, and so has ${owner}.`;
      return { cause, suggestion: 'Give it another name.' };
    }
  }
  return null;
}

/** Undefined until `loadPlugin` has succeeded. */
export function loadedPlugin(ref: PluginRef): Plugin | undefined {
  return loaded.get(keyOf(ref));
}

/**
 * @param beside the plugins with which it must share no name
 * @param settled the rules that keep their present meaning, whatever it exports
 */
export async function loadPlugin(
  ref: PluginRef,
  beside: readonly Plugin[],
  settled: readonly string[] = [],
): Promise<Result<Plugin, PluginFault>> {
  const known = loadedPlugin(ref);
  const result = known ? ok(known) : await read(ref);
  if (result.isErr()) return result;
  const clash = clashOf(result.value, beside);
  if (clash) return err(clash);
  loaded.set(keyOf(ref), result.value);
  const { rules, presets: ownPresets } = result.value;
  takeOn(ref, new Map([...rules].filter(([name]) => !settled.includes(name))), ownPresets);
  return result;
}
