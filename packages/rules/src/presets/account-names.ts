/** What Topstep's name for an account says about it. The gateway says nothing else of its stage or size. */
import type { Rule } from '@riskrail/core';
import type { PresetAccount } from './define-preset.js';

/** Smallest first. */
export const FUNDED_PRESETS = ['topstep-50k-xfa', 'topstep-100k-xfa', 'topstep-150k-xfa'] as const;

/** None for a Practice account or an unknown name, and all three sizes for a funded one, whose name omits its size. */
export function presetsCalledFor(accountName: string): readonly string[] {
  const size = /^(50|100|150)KTC/i.exec(accountName)?.[1];
  if (size) return [`topstep-${size}k`];
  return /^EXPRESS/i.test(accountName) ? FUNDED_PRESETS : [];
}

export function isPractice(accountName: string): boolean {
  return /^PRAC/i.test(accountName);
}

/** Marks rules as those of a preset, for the status, and so that an account whose name contradicts it is noticed. */
export function markedAs(preset: string, rules: readonly Rule[], account?: PresetAccount): Rule[] {
  function likelyInstead(accountName: string): string | null {
    const calledFor = preset.startsWith('topstep-') ? presetsCalledFor(accountName) : [];
    return calledFor.includes(preset)
      ? null
      : (calledFor.find((each) => each === `${preset}-xfa`) ?? calledFor[0] ?? null);
  }
  return rules.map((rule) => ({
    ...rule,
    preset: { name: preset, ...(account && { account }), likelyInstead },
  }));
}
