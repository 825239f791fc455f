/**
 * A rule as the soak knows it: how its options are drawn, and what it means, said a second time from the venue's
 * records. A judge imports nothing from the product.
 */
import type { builtInRules, RuleName } from '@riskrail/rules';
import type { Holding, Reading } from '../checks/readings.js';
import type { Dice } from '../dice.js';
import type { Setting } from '../scenario.js';
import type { Certainty } from '../span.js';

export interface Cause {
  readonly kind: 'lockout' | 'cooldown';
  /** The latest that the lock may end. Null is for as long as the judge keeps finding it. */
  readonly until: number | null;
  /** Default: the whole account. */
  readonly symbol?: string;
  /** A cooldown takes back what this trade and later ones opened. */
  readonly fromTradeId?: number;
  /** The lock is owed again even if an admin has lifted it. */
  readonly outweighs?: (atUnlock: Reading) => boolean;
}

/** What is `certain` must be done in time. What is `possible` may be done. Null finds nothing. */
export interface Findings {
  lock(certainty: Certainty | null, cause: Cause): void;
  /** Each of the positions may be cut to its size, which is 0 by default. */
  cut(certainty: Certainty | null, holdings: readonly Holding[], sizeOf?: (holding: Holding) => number): void;
  /** Something else that must not stay true of a position, such as its having no stop. */
  owe(what: string, holding: Holding): void;
}

export interface SoakRule<Options = unknown> {
  readonly name: string;
  /** How likely it is to be drawn, beside the others. Default: 1. */
  readonly weight?: number;
  /** The rule's own options, or null where the setting has no use for it. */
  draw(dice: Dice, setting: Setting): Options | null;
  /** Called after every change at the venue. It is also given a preset's options. */
  judge(options: Options, account: Reading, find: Findings): void;
}

type OptionsOf<Name extends RuleName> = NonNullable<Parameters<(typeof builtInRules)[Name]>[0]>;

/** Judges read options as they were drawn, so these are narrower than all that the rule accepts. */
export function soakRule<Name extends RuleName, Options extends OptionsOf<Name>>(
  rule: SoakRule<Options> & { readonly name: Name },
): SoakRule {
  return rule;
}

export const seconds = (count: number): string => `${count}s`;

export const msIn = (duration: string): number => Number.parseInt(duration, 10) * 1_000;
