/** Where an account stands with its firm, from its preset and from what its rules know. */
import type { AccountState, Outlook, Rule } from '@riskrail/core';
import { type AccountRules, presetOf } from '../api/account-rules.js';
import type { AccountStatus } from '../api/status.js';

type Figures = 'floor' | 'roomAboveFloor' | 'contractsAllowed' | 'passing' | 'payout';
export type AccountOutlook = Required<
  Pick<AccountStatus, 'preset' | 'presetGuessed' | 'likelyPreset' | 'warnings' | Figures>
>;

function outlookOf(rule: Rule, state: AccountState): Outlook {
  try {
    return rule.outlook?.(state) ?? {};
  } catch {
    // A rule that cannot give its figures must not take the whole status with it.
    return {};
  }
}

/** `doubts` are the reasons why protection is less than full. */
export function accountOutlook(
  { rules, preset, guesser, advice }: AccountRules,
  state: AccountState,
): { readonly outlook: AccountOutlook; readonly doubts: readonly string[] } {
  const outlooks = rules.map((rule) => outlookOf(rule, state));
  const first = <Key extends keyof Outlook>(key: Key): NonNullable<Outlook[Key]> | null =>
    outlooks.find((each) => each[key] !== undefined)?.[key] ?? null;
  const doubts = advice?.degrades ? [advice.message] : [];
  const warnings = advice && !advice.degrades ? [advice.message] : [];
  return {
    outlook: {
      preset,
      presetGuessed: guesser !== null,
      likelyPreset: presetOf(rules)?.likelyInstead(state.name) ?? first('likelyPreset'),
      floor: first('floor'),
      roomAboveFloor: first('roomAboveFloor'),
      contractsAllowed: first('contractsAllowed'),
      passing: first('passing'),
      payout: first('payout'),
      warnings: [...warnings, ...outlooks.flatMap((each) => each.warnings ?? [])],
    },
    doubts: [...doubts, ...outlooks.flatMap((each) => each.doubts ?? [])],
  };
}
