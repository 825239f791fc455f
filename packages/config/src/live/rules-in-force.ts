import { readFile, rename } from 'node:fs/promises';
import { join } from 'node:path';
import { type Failure, isAbsence, isTimezone, messageOf, whileBusy } from '@riskrail/core';
import { err, ok, type Result } from 'neverthrow';
import { z } from 'zod';
import {
  type AccountPolicy,
  makeRule,
  type PluginRef,
  type Policy,
  pluginOfRule,
  ruleNames,
} from '../api/policy.js';
import { loadPlugin } from '../plugins/plugins.js';
import { writeAtomically } from '../text/write-atomically.js';
import type { KnownAccount } from './account-policies.js';

/** What has been added to format 1 is optional, so a file of any release opens as it is. */
const FORMAT_VERSION = 1;
/** Longer than for other files, since no start goes ahead without this one. */
const READ_PATIENCE_MS = 10_000;

/** What a restart must know, so that it gets round no wait. It holds no secret. */
export interface RulesInForce {
  readonly policy: Policy;
  /** The login's accounts, by which an id and a name are known to be one account. */
  readonly accounts: readonly KnownAccount[];
  /** The end of the trading day for which the policy holds, in epoch milliseconds. */
  readonly until: number;
}

const ruleSet = z.object({
  rules: z.record(z.string(), z.record(z.string(), z.unknown())),
  preset: z.string().optional(),
});

const accountPolicy = ruleSet.extend({
  mode: z.enum(['enforce', 'observe']),
  byPreset: z.record(z.string(), ruleSet).optional(),
});

const knownAccount = z.object({
  id: z.number(),
  name: z.string(),
  guessedPreset: z.string().optional(),
  likelyPreset: z.string().optional(),
  wasSized: z.boolean().optional(),
  isLocked: z.boolean().optional(),
});

const storedSchema = z.object({
  policy: z.object({
    accounts: z.array(z.union([z.number(), z.string()])).nullable(),
    shared: accountPolicy,
    overrides: z.record(z.string(), accountPolicy),
    tradingDay: z.object({ reset: z.iso.time({ precision: -1 }), timezone: z.string().refine(isTimezone) }),
  }),
  accounts: z.array(knownAccount),
  until: z.number(),
});

/** Where each plugin's rule came from, so that taking the plugin out of the file gets round no wait either. */
const storedPlugins = z.record(z.string(), z.object({ name: z.string(), folder: z.string() })).default({});

function pluginsOf({ shared, overrides }: Policy): Record<string, PluginRef> | undefined {
  const entries = [shared, ...Object.values(overrides)]
    .flatMap((policy) => [policy, ...Object.values(policy.byPreset ?? {})])
    .flatMap(({ rules }) => Object.keys(rules))
    .flatMap((rule) => {
      const plugin = pluginOfRule(rule);
      return plugin ? [[rule, plugin]] : [];
    });
  return entries.length > 0 ? Object.fromEntries(entries) : undefined;
}

const pathIn = (dataDir: string): string => join(dataDir, 'rules-in-force.json');

/** One rule that cannot be built, as another release may have stored, must not cost the others. */
function buildable(policy: Policy, leftOut: Set<string>): Policy {
  const mapValues = <Value>(
    byKey: Readonly<Record<string, Value>>,
    change: (value: Value) => Value,
  ): Record<string, Value> =>
    Object.fromEntries(Object.entries(byKey).map(([key, value]) => [key, change(value)]));
  function kept<Part extends Pick<AccountPolicy, 'rules' | 'byPreset'>>(part: Part): Part {
    const rules = { ...part.rules };
    for (const [name, options] of Object.entries(rules)) {
      if (ruleNames().includes(name) && makeRule(name, options)) continue;
      delete rules[name];
      leftOut.add(name);
    }
    return { ...part, rules, ...(part.byPreset && { byPreset: mapValues(part.byPreset, kept) }) };
  }
  return { ...policy, shared: kept(policy.shared), overrides: mapValues(policy.overrides, kept) };
}

/**
 * Null when nothing is stored. A damaged file is set aside, and `warn` hears of it. One that cannot be read is an
 * error: going on without it would put a looser limit in force at once.
 */
export async function readRulesInForce(
  dataDir: string,
  warn: (message: string) => void,
): Promise<Result<RulesInForce | null, Failure<'newer_format' | 'storage_failed'>>> {
  const path = pathIn(dataDir);
  let text = '';
  try {
    text = await whileBusy(() => readFile(path, 'utf8'), READ_PATIENCE_MS);
  } catch (error) {
    if (isAbsence(error)) return ok(null);
    // A folder in its place holds no rules, and is set aside below.
    if ((error as NodeJS.ErrnoException).code !== 'EISDIR') {
      const message = `${path} cannot be read (${messageOf(error)}), so today's rules are unknown. Another program may be holding it. Try again.`;
      return err({ code: 'storage_failed', message, retrySafe: true });
    }
  }
  try {
    const json = JSON.parse(text);
    if (json.version > FORMAT_VERSION) {
      const message = `${path} was written by a newer Riskrail (format ${json.version}). Upgrade to use it.`;
      return err({ code: 'newer_format', message, retrySafe: true });
    }
    const stored = storedSchema.parse(json);
    for (const [rule, plugin] of Object.entries(storedPlugins.parse(json.plugins))) {
      if (!ruleNames().includes(rule))
        (await loadPlugin(plugin, [], ruleNames())).mapErr(({ cause }) => warn(cause));
    }
    const leftOut = new Set<string>();
    const policy = buildable(stored.policy, leftOut);
    if (leftOut.size > 0)
      warn(`These rules in ${path} cannot be built, and are left out: ${[...leftOut].join(', ')}.`);
    return ok({ ...stored, policy });
  } catch {
    const outcome = await whileBusy(() => rename(path, `${path}.damaged`)).then(
      () => 'and was set aside',
      (cause) => `nor set aside (${messageOf(cause)})`,
    );
    warn(`${path} could not be read, ${outcome}. The config file applies as it stands.`);
    return ok(null);
  }
}

export function writeRulesInForce(dataDir: string, rules: RulesInForce): Promise<void> {
  const stored = { version: FORMAT_VERSION, ...rules, plugins: pluginsOf(rules.policy) };
  return writeAtomically(pathIn(dataDir), JSON.stringify(stored));
}
