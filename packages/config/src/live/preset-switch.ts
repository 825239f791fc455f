/** The changes of preset that correct a wrong one, and so need not wait although they may loosen a limit. */
import { mergeOptions, presetsCalledFor } from '@riskrail/rules';
import {
  type AccountPolicy,
  makeRule,
  type Policy,
  type RuleOptions,
  ruleNames,
  rulesOfPreset,
} from '../api/policy.js';
import { asPicked, type KnownAccount, policyFor } from './account-policies.js';
import { optionEdits, withValue } from './stricter-part.js';

/** The options that the user laid over a preset's. */
function ownPart(options: RuleOptions, presetOptions: RuleOptions): RuleOptions {
  return optionEdits(presetOptions, options).reduce(
    (own, { path, after }) => withValue(own, path, after),
    {},
  );
}

/** The same own rules, over another preset. */
function rebased({ mode, rules }: AccountPolicy, from: string, preset: string): AccountPolicy {
  const [olds, news] = [rulesOfPreset(from), rulesOfPreset(preset)];
  const entries = ruleNames().flatMap((name) => {
    const [options, oldOptions, newOptions] = [rules[name], olds[name], news[name]];
    if (!options) return newOptions && !oldOptions ? [[name, newOptions]] : [];
    const own = ownPart(options, oldOptions ?? {});
    if (!newOptions) return oldOptions && Object.keys(own).length === 0 ? [] : [[name, options]];
    const merged = mergeOptions(newOptions, own);
    return [[name, makeRule(name, merged) ? merged : newOptions]];
  });
  return { mode, preset, rules: Object.fromEntries(entries) };
}

function isCorrection(account: KnownAccount, before: AccountPolicy, preset: string): boolean {
  const candidates = presetsCalledFor(account.name);
  const { likelyPreset } = account;
  const had = asPicked(before, account).preset ?? '';
  if (preset === likelyPreset || (candidates.includes(preset) && !candidates.includes(had))) return true;
  const wasGuessed = before.byPreset !== undefined && candidates.length > 1 && candidates.includes(preset);
  return wasGuessed && !account.wasSized && !account.isLocked;
}

/** The rules in force, with each account whose preset the file corrects moved to the new one. Its own rules stay. */
export function withCorrectedPresets(
  inForce: Policy,
  wanted: Policy,
  known: readonly KnownAccount[],
): Policy {
  const corrected = known.flatMap((account) => {
    const [before, after] = [policyFor(inForce, account), policyFor(wanted, account)];
    if (!before || !after) return [];
    const had = asPicked(before, account);
    const { preset } = asPicked(after, account);
    const from = had.preset;
    if (!from || !preset || from === preset || !isCorrection(account, before, preset)) return [];
    const moved = (name: string): AccountPolicy => rebased(had, from, name);
    const byPreset = after.byPreset && Object.keys(after.byPreset).map((name) => [name, moved(name)]);
    const policy = byPreset
      ? { mode: had.mode, rules: {}, byPreset: Object.fromEntries(byPreset) }
      : moved(preset);
    return [{ account, policy }];
  });
  if (corrected.length === 0) return inForce;
  const names = new Set(corrected.map(({ account }) => account.name.toUpperCase()));
  const kept = Object.entries(inForce.overrides).filter(([ref]) => !names.has(ref.toUpperCase()));
  const own = corrected.map(({ account, policy }) => [account.id, policy]);
  return { ...inForce, overrides: Object.fromEntries([...kept, ...own]) };
}
