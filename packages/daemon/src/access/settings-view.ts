/** What the settings page and `riskrail setup` share. */
import { alertsSchema, testAlerts } from '@riskrail/alerts';
import { type ConfigError, presetForms, ruleForms, type Written, type WrittenMap } from '@riskrail/config';
import { type Clock, type Failure, inPlainWords } from '@riskrail/core';
import type { AccountTerms, SettingsControls, SettingsView } from '@riskrail/dashboard';
import { type AccountRef, type AccountStatus, isAccountPattern, refsFor } from '@riskrail/engine';
import { presetsCalledFor } from '@riskrail/rules';
import { ok } from 'neverthrow';
import { refuse } from './refuse.js';

const keysOf = (section: Written | undefined): string[] =>
  typeof section === 'object' ? Object.keys(section) : [];

/** @param listed the file's `accounts`, since an override must name an account as they do */
export function accountTerms(
  account: AccountStatus,
  written: WrittenMap,
  listed: readonly AccountRef[],
): AccountTerms {
  const { id, name, balance, preset = null, floor = null } = account;
  const newKey = String(refsFor(listed, account).find((ref) => !isAccountPattern(ref)) ?? id);
  return {
    id,
    name,
    overrideKey: refsFor(keysOf(written.overrides), account).at(-1) ?? newKey,
    nicknameKey: refsFor(keysOf(written.nicknames), account).at(-1) ?? String(id),
    preset,
    calledFor: presetsCalledFor(name),
    balance,
    floors: floor === null ? {} : { [preset ?? 'none']: floor },
  };
}

export function settingsView(
  written: WrittenMap,
  accounts: readonly AccountTerms[],
  hasAlerts: boolean,
): SettingsView {
  return { written, accounts, hasAlerts, forms: ruleForms(), presets: presetForms() };
}

/** A line of a file that was never saved means nothing to someone at a form. */
export function withoutPlaces({ code, issues }: ConfigError): Failure {
  const lines = issues.map(({ cause, suggestion }) =>
    inPlainWords([cause, suggestion ?? ''].join(' ').trim()),
  );
  return { code, message: [...new Set(lines)].join('\n'), retrySafe: true };
}

export async function testPhone(url: string, clock: Clock): ReturnType<SettingsControls['testPhone']> {
  const channels = alertsSchema.safeParse([{ type: 'ntfy', url }]);
  if (!channels.success) return refuse('bad_address', `The address ${channels.error.issues[0]?.message}.`);
  const [test] = await testAlerts(channels.data, clock);
  if (test?.problem) return refuse('not_sent', `The test message was not sent: ${test.problem}.`);
  return ok({ message: 'Sent. It should be on your phone now.' });
}
