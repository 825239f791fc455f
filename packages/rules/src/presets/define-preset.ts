import type { Rule } from '@riskrail/core';
import { z } from 'zod';
import { lastDefined } from '../define/define-rule.js';
import { listOf } from '../options/lists.js';
import { allowedInstead, parseOptions } from '../options/problems.js';
import { oneOf, text } from '../options/words.js';
import { expecting, quoted } from '../options/written.js';
import { findRule } from '../rule-lookup.js';
import { builtInRules, type RuleName } from '../rules/index.js';

export type OptionsOfRule<Name extends RuleName> = NonNullable<Parameters<(typeof builtInRules)[Name]>[0]>;

/** The kind of account that a preset is for, in the firm's own figures and in dollars. */
export interface PresetAccount {
  readonly stage: 'evaluation' | 'funded';
  /** The size that it is sold as, such as 50,000. */
  readonly size: number;
  readonly startingBalance: number;
  /** Its first floor lies this far below the starting balance. */
  readonly maxLoss: number;
  /** The profit that passes an evaluation. */
  readonly target?: number;
}

/** A firm's limits on one kind of account, as plain data. */
export interface Preset {
  /** Such as `topstep-50k`. */
  readonly name?: string;
  readonly description: string;
  /** The month of its figures, as YYYY-MM. Some are second-hand: compare them with the firm's own page. */
  readonly asOf: string;
  /** Where the figures come from. */
  readonly sources?: readonly string[];
  readonly account?: PresetAccount;
  /** Options by rule name. A rule of your own can be named once it has been defined. */
  readonly rules: { readonly [Name in RuleName]?: OptionsOfRule<Name> };
}

const MONTH = 'the month of its figures, such as 2026-11';
const dollars = z.number(expecting('a number of dollars')).min(0, 'must be 0 or more');

const schema = z.strictObject(
  {
    name: text.optional(),
    description: text,
    asOf: z.string(expecting(MONTH)).regex(/^\d{4}-(0[1-9]|1[0-2])(-\d\d)?$/, `must be ${MONTH}`),
    sources: listOf(text, 'a list of sources').optional(),
    account: z
      .strictObject({
        stage: oneOf(['evaluation', 'funded']),
        size: dollars,
        startingBalance: dollars,
        maxLoss: dollars,
        target: dollars.optional(),
      })
      .optional(),
    rules: z.record(z.string(), z.unknown(), expecting('options by rule name')),
  },
  expecting('a preset'),
);

/** Makes the rules of these names, but for those that are `false`. */
export function rulesFrom(optionsByRule: Readonly<Record<string, unknown>>): Rule[] {
  return Object.entries(optionsByRule).flatMap(([name, options]) => {
    const kind = findRule(name) ?? lastDefined(name);
    if (!kind) {
      throw new TypeError(
        `${quoted(name)} is not a rule; ${allowedInstead(name, Object.keys(builtInRules))}`,
      );
    }
    return options === false ? [] : [kind.from(options)];
  });
}

/**
 * Checks a firm's limits and returns them, for `presetRules`. A mistake throws a `TypeError` that names it.
 *
 * @example
 * const acme25k = definePreset({
 *   description: 'Acme 25K evaluation',
 *   asOf: '2026-11',
 *   sources: ["Acme's rule book"],
 *   rules: { trailing_drawdown: { maxLoss: 1_500, startingBalance: 25_000 }, max_contracts: { limit: 4 } },
 * });
 */
export function definePreset<Given extends Preset>(preset: Given): Given {
  parseOptions('definePreset', schema, preset);
  rulesFrom(preset.rules);
  return preset;
}
