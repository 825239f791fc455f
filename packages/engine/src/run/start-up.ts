import { type BrokerError, messageOf } from '@riskrail/core';
import type { StorageAdapter } from '@riskrail/storage';
import { err, ok, type Result } from 'neverthrow';
import { refersTo } from '../api/account-refs.js';
import type { StartError } from '../api/risk-manager.js';
import { isGuarded, namedRefs } from '../api/settings.js';
import type { Context } from '../guard/context.js';
import type { Roster } from '../sync/roster.js';
import { TIMED_OUT, within } from '../time/deadline.js';

const STORAGE_TIMEOUT_MS = 30_000;
const FIRST_RETRY_MS = 2_000;
const LONGEST_RETRY_MS = 60_000;
const MAX_LISTED_ACCOUNTS = 20;

const NEEDS_A_PERSON = [
  'wrong_credentials',
  'agreements_not_signed',
  'no_subscription',
  'key_login_disabled',
];

export function needsAPerson(error: BrokerError): boolean {
  return NEEDS_A_PERSON.includes(error.code);
}

/** At once, then from 2 s, times 1.5, up to 60 s. The jitter keeps several daemons out of step. */
export function retryDelayMs(failures: number): number {
  if (failures <= 1) return 0;
  return Math.min(LONGEST_RETRY_MS, FIRST_RETRY_MS * 1.5 ** (failures - 2) * (1 + Math.random() / 10));
}

/** Starting without the stored locks would end them early, so a failure here is a failure to start. */
export async function loadStorage(
  context: Context,
  storage: StorageAdapter,
  roster: Roster,
): Promise<Result<void, StartError>> {
  const load = async (): Promise<void> => {
    const opened = await storage.open();
    if (opened?.warning) context.reporter.error('critical', 'storage_warning', opened.warning);
    await roster.load(storage);
  };
  try {
    if ((await within(context.clock, STORAGE_TIMEOUT_MS, load())) !== TIMED_OUT) return ok();
    return err({
      code: 'storage_failed',
      message: `Storage did not answer in ${STORAGE_TIMEOUT_MS / 1000} s.`,
      retrySafe: true,
    });
  } catch (thrown) {
    return err({
      code: 'storage_failed',
      message: `Storage could not be opened: ${messageOf(thrown)}`,
      retrySafe: true,
    });
  }
}

/** What is wrong with the accounts that the settings name, if anything. One that was seen before is only gone. */
export function accountsError(roster: Roster): StartError | null {
  const { settings, accounts } = roster;
  const seen = [...accounts, ...roster.seen()];
  const listed = accounts.slice(0, MAX_LISTED_ACCOUNTS).map(({ id, name }) => `${id} (${name ?? 'no name'})`);
  const has =
    accounts.length === 0
      ? 'It has no accounts.'
      : `It has ${listed.join(', ')}${accounts.length > listed.length ? ' and more' : ''}.`;
  const unknown = namedRefs(settings).filter((ref) => !seen.some((account) => refersTo(ref, account)));
  if (unknown.length > 0) {
    return {
      code: 'unknown_account',
      message: `This login has no account ${unknown.join(' or ')}. ${has}`,
      retrySafe: true,
    };
  }
  // Between a failure and its reset, a login may have no account for a pattern or a preset to match.
  const awaitsAccounts = settings.accounts !== undefined || settings.preset !== undefined;
  if (awaitsAccounts || [...roster.seen(), ...accounts].some((account) => isGuarded(settings, account)))
    return null;
  return {
    code: 'no_accounts',
    message: `This login has no visible account to guard. ${has}`,
    retrySafe: true,
  };
}
