import type { Status } from '@riskrail/engine';
import type { KnownAccount } from './account-policies.js';

const LOCKS_BY_PLAN = ['session_block_outside', 'symbol_blocks', 'news_guard'];

/** The login's accounts as the status shows them, with what only earlier sightings can tell. */
export function knownAccounts(
  status: Status | undefined,
  earlier: readonly KnownAccount[],
): readonly KnownAccount[] {
  const { accounts = [], unguarded = [] } = status ?? {};
  const present = accounts.filter(({ gone }) => !gone);
  if (present.length + unguarded.length === 0) return earlier;
  const byId = new Map(earlier.map((account) => [account.id, account]));
  const guarded = present.map(({ id, name, preset, presetGuessed, likelyPreset, locks }): KnownAccount => {
    const before = byId.get(id);
    return {
      id,
      name,
      guessedPreset: (presetGuessed && preset) || before?.guessedPreset,
      likelyPreset: likelyPreset ?? undefined,
      wasSized: before?.wasSized || (!presetGuessed && !likelyPreset && Boolean(preset)),
      // The hours when the market is shut, or a blocked symbol, say nothing of the trader's temper.
      isLocked: locks?.some(({ rule }) => !LOCKS_BY_PLAN.includes(rule)),
    };
  });
  return [...guarded, ...unguarded.map((account) => ({ ...byId.get(account.id), ...account }))];
}
