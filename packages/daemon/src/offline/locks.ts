/** Locks and unlocks an account in storage, for the next start, while no daemon is running. */
import { randomUUID } from 'node:crypto';
import { type AccountIdentity, type Config, loadCredentials, verifyPassphrase } from '@riskrail/config';
import {
  type AccountEvent,
  type Action,
  type Failure,
  messageOf,
  newAccountState,
  restoreAccount,
  type SavedAccount,
  saveAccount,
  step,
  tradingDayAt,
} from '@riskrail/core';
import type { LockRequest, UnlockRequest } from '@riskrail/dashboard';
import type { AccountRef } from '@riskrail/engine';
import type { StorageAdapter } from '@riskrail/storage';
import { err, ok, type Result } from 'neverthrow';
import {
  findAccount,
  lockedMessage,
  MANUAL_LOCK_REASON,
  titleOf,
  unlockedMessage,
} from '../access/accounts.js';
import { claimDataFolder } from '../access/data-folder.js';
import { withNicknames } from '../access/nicknames.js';
import { refuse } from '../access/refuse.js';
import { unlockNotice } from '../outlets/keeper-notices.js';
import { withStorage } from './stored.js';
import { reportWrongPassphrase, tellKeeperDirectly } from './tell-keeper.js';

type Outcome = Promise<Result<{ readonly message: string }, Failure>>;
type Edit = (storage: StorageAdapter, account: SavedAccount) => Outcome;

function named({ id, name }: SavedAccount, config: Config): AccountIdentity {
  return withNicknames([{ id, name }], config.nicknames)[0] ?? { id, name };
}

export function lockStoredAccount(config: Config, request: LockRequest): Outcome {
  return editing(config, request.account, async (storage, account) => {
    // A clock that is behind would make a lock that is already over.
    const at = Math.max(Date.now(), account.savedAt);
    const until = request.forMs === undefined ? tradingDayAt(at, account.schedule).end : at + request.forMs;
    const reason = request.reason ?? MANUAL_LOCK_REASON;
    const action: Action = {
      rule: 'manual',
      kind: 'breach',
      reason,
      goals: [{ type: 'lock', kind: 'lockout', until }],
    };
    const { locks } = await store(storage, account, { type: 'action.requested', action, at });
    const lock = locks.find(
      ({ rule, kind, symbol }) => rule === 'manual' && kind === 'lockout' && symbol === null,
    );
    return ok({
      message: lockedMessage(named(account, config), lock?.until ?? null, account.schedule.timezone),
    });
  });
}

export async function unlockStoredAccount(config: Config, request: UnlockRequest): Outcome {
  const verified = await verifyPassphrase(config.dataDir, request.passphrase);
  if (verified.isErr()) {
    if (verified.error.code === 'wrong_passphrase') await reportWrongPassphrase(config, 'unlock an account');
    return err(verified.error);
  }
  let tellKeeper = async (): Promise<void> => {};
  const unlocked = await editing(config, request.account, async (storage, account) => {
    const at = Date.now();
    const rule = request.rule ?? null;
    if (!account.locks.some((lock) => rule === null || lock.rule === rule)) {
      return refuse('not_locked', `There is no such lock on ${titleOf(account)}.`);
    }
    const { locks } = await store(storage, account, { type: 'unlock.requested', rule, by: 'admin', at });
    const holding = locks.filter(({ until }) => until === null || until > at);
    const identity = named(account, config);
    tellKeeper = () => tellKeeperDirectly(config, unlockNotice(account, request.rule, at), titleOf(identity));
    return ok({ message: unlockedMessage(identity, holding) });
  });
  // Only now, so that a slow service does not keep a daemon from the data folder.
  await tellKeeper();
  return unlocked;
}

/**
 * Only what is about locks is kept: the rest of the state is the next start's to bring up to date. The event is judged
 * as of when the account was stored, since this computer's clock must end no lock.
 */
async function store(
  storage: StorageAdapter,
  saved: SavedAccount,
  event: AccountEvent,
): Promise<SavedAccount> {
  const { state, events } = step(restoreAccount(saved, []), { ...event, at: saved.savedAt }, []);
  const locks = state.locks.map((lock) => (saved.locks.includes(lock) ? lock : { ...lock, since: event.at }));
  const account = { ...saved, locks, waivers: state.ledger.waivers };
  const audit = events
    .filter(({ type }) => type === 'lock.started' || type === 'lock.ended')
    .map((each) => ({ id: randomUUID(), accountId: saved.id, event: { ...each, at: event.at } }));
  await storage.write({ accounts: [account], trades: [], days: [], audit });
  return account;
}

async function editing(config: Config, ref: AccountRef, edit: Edit): Outcome {
  const claimed = await claimDataFolder(config.dataDir);
  if (claimed.isErr()) {
    const isStarting = claimed.error.code === 'already_running';
    return isStarting
      ? refuse('no_answer', 'Riskrail is starting or stopping. Try again.')
      : err(claimed.error);
  }
  try {
    return await asSoleWriter(config, (login) =>
      withStorage(config, { login }, async (storage, warning) => {
        const account = findStored(await storage.loadAccounts(), ref, config);
        if (account.isErr()) return err(account.error);
        const edited = await edit(storage, account.value);
        return edited.map(({ message }) => ({ message: warning ? `${warning} ${message}` : message }));
      }),
    );
  } finally {
    claimed.value.release();
  }
}

/** With PostgreSQL, a daemon on another computer may be guarding, and would overwrite the edit. */
async function asSoleWriter(config: Config, work: (login: string | undefined) => Outcome): Outcome {
  if (config.storage.url === null) return work(undefined);
  const credentials = await loadCredentials(config.path);
  if (credentials.isErr()) return err(credentials.error);
  const { guardElection } = await import('@riskrail/storage-postgres');
  const login = credentials.value.userName;
  const election = guardElection({ url: config.storage.url, login, onEvent: () => {} });
  try {
    await election.start();
    if (election.role === 'guard') return await work(login);
    return refuse('not_guarding', 'Another daemon guards this login. Run the command where that one runs.');
  } catch (thrown) {
    return refuse('storage_failed', messageOf(thrown));
  } finally {
    await election.stop();
  }
}

/** An id that the config names can be locked before Riskrail has ever seen the account. */
function findStored(
  stored: readonly SavedAccount[],
  ref: AccountRef,
  config: Config,
): Result<SavedAccount, Failure> {
  const isNamed = typeof ref === 'number' && (config.settings.accounts?.includes(ref) ?? stored.length === 0);
  return findAccount(stored, ref, config.nicknames).orElse((failure) =>
    isNamed
      ? ok(saveAccount(newAccountState({ id: ref, now: Date.now(), schedule: config.policy.tradingDay })))
      : err(failure),
  );
}
