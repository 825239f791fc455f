import { type LiveConfig, type Nicknames, verifyPassphrase } from '@riskrail/config';
import { type Failure, inPlainWords } from '@riskrail/core';
import type { ControlFailure, ControlResult, Controls, DaemonStatus } from '@riskrail/dashboard';
import type { AccountRef, AccountStatus, Status } from '@riskrail/engine';
import { err, ok, type Result } from 'neverthrow';
import { findAccount, lockedMessage, MANUAL_LOCK_REASON, unlockedMessage } from './access/accounts.js';
import { flattenAndConfirm } from './access/flatten-account.js';
import { withNicknames } from './access/nicknames.js';
import { refuse } from './access/refuse.js';
import { checkDaemon } from './doctor/examination.js';
import type { Duty } from './duty/duty.js';
import { loginControls } from './duty/login-controls.js';
import { settingsControls } from './duty/settings-controls.js';
import type { ShiftParts, ShiftSetup } from './duty/shift.js';
import { tellKeeper } from './duty/tell-keeper.js';
import {
  type KeeperNotice,
  keeperNotice,
  unlockNotice,
  wrongPassphraseNotice,
} from './outlets/keeper-notices.js';

type Done = Awaited<ControlResult>;

export function createControls(setup: ShiftSetup, duty: Duty): Controls {
  const { config, clock, outlets, recorder } = setup;
  const startedAt = new Date(clock.now()).toISOString();

  const nicknames = (): Nicknames => duty.shift?.parts?.liveConfig.nicknames() ?? config.nicknames ?? {};

  function status(): DaemonStatus {
    const { manager, liveConfig, botGateway } = duty.shift?.parts ?? {};
    const { waiting = [], error = null } = liveConfig?.status() ?? {};
    const managed = manager?.status() ?? idleStatus(clock.now());
    return {
      ...managed,
      accounts: withNicknames(managed.accounts, nicknames()),
      unguarded: withNicknames(managed.unguarded ?? [], nicknames()),
      daemon: { role: duty.role, pid: process.pid, startedAt },
      timezone: liveConfig?.settings().tradingDay?.timezone ?? config.policy.tradingDay.timezone,
      waiting,
      configError: error,
      alertProblems: outlets.alertProblems(),
      botGateway: botGateway?.urls ?? null,
      bots: botGateway?.urls ? botGateway.bots() : [],
    };
  }

  function guarding(): Result<ShiftParts, ControlFailure> {
    if (duty.shift?.isGuarding && duty.shift.parts) return ok(duty.shift.parts);
    return duty.role === 'standby'
      ? refuse('not_guarding', 'This daemon is on standby. Run the command where the active one runs.')
      : refuse(
          'not_guarding',
          'Riskrail has not reached the gateway yet. Use the trading platform meanwhile.',
        );
  }

  function onAccount(ref: AccountRef, act: (parts: ShiftParts, account: AccountStatus) => Done): Done {
    return guarding().andThen((parts) =>
      findAccount(status().accounts, ref, nicknames()).andThen((account) => act(parts, account)),
    );
  }

  async function onConfig(
    act: (liveConfig: LiveConfig) => Promise<Result<readonly string[], Failure<ControlFailure['code']>>>,
  ): ControlResult {
    const parts = guarding();
    if (parts.isErr()) return err(parts.error);
    const applied = await act(parts.value.liveConfig);
    return applied.map((changes) => ({ message: ['Applied:', ...changes.map(inPlainWords)].join('\n') }));
  }

  async function noteRefusal({ code }: Failure, attempt: string): Promise<void> {
    if (code === 'wrong_passphrase')
      await tellKeeper(setup, duty, [wrongPassphraseNotice(attempt, clock.now())]);
  }

  return {
    status,
    subscribe: (listener) => outlets.feed.subscribe(listener),
    recentEvents: () => outlets.feed.recent(),
    async todaysTrades(accountId) {
      return (await duty.shift?.todaysTrades(accountId)) ?? [];
    },

    lock: async ({ account: ref, forMs, reason = MANUAL_LOCK_REASON }) =>
      onAccount(ref, ({ manager }, account) =>
        manager.lock(account.id, { forMs, reason }).map(() => {
          const { accounts, timezone } = status();
          const locks = accounts.find(({ id }) => id === account.id)?.locks ?? [];
          const until = locks.find(({ rule, symbol }) => rule === 'manual' && symbol === null)?.until;
          return { message: lockedMessage(account, until ? Date.parse(until) : null, timezone) };
        }),
      ),

    async flatten(ref) {
      const parts = guarding();
      if (parts.isErr()) return err(parts.error);
      const { manager } = parts.value;
      const account = findAccount(status().accounts, ref, nicknames());
      return account.isOk() ? flattenAndConfirm(manager, account.value, clock) : err(account.error);
    },

    async unlock({ account: ref, passphrase, rule }) {
      const verified = await verifyPassphrase(config.dataDir, passphrase);
      if (verified.isErr()) {
        outlets.log.warn({ account: ref, code: verified.error.code }, 'An unlock was refused');
        await noteRefusal(verified.error, 'unlock an account');
        return err(verified.error);
      }
      let notices: KeeperNotice[] = [];
      const unlocked = onAccount(ref, ({ manager }, account) =>
        manager.unlock(account.id, { rule }).map(() => {
          notices = unlockNotice(account, rule, clock.now());
          const locks = status().accounts.find(({ id }) => id === account.id)?.locks ?? [];
          return { message: unlockedMessage(account, locks) };
        }),
      );
      await tellKeeper(setup, duty, notices);
      return unlocked;
    },

    confirm: () => onConfig((liveConfig) => liveConfig.confirm()),
    apply: (passphrase) =>
      onConfig(async (liveConfig) => {
        const applied = await liveConfig.applyNow(passphrase);
        if (applied.isErr()) await noteRefusal(applied.error, 'apply looser limits');
        else {
          const message = `Put in force with the passphrase, without the wait: ${applied.value.join('; ')}.`;
          await tellKeeper(setup, duty, [keeperNotice('applied_early', message, clock.now())]);
        }
        return applied;
      }),

    ...loginControls(setup, () => guarding().map(({ gateway }) => gateway)),

    settings: settingsControls(setup, status, () => guarding().map(({ liveConfig }) => liveConfig)),

    doctor: () => checkDaemon(setup, duty),
    startRecording: async () =>
      guarding().map(() => {
        recorder.start();
        return { message: 'Recording.' };
      }),
    async stopRecording() {
      const lines = await recorder.stop();
      return lines === null ? refuse('not_recording', 'No recording is under way.') : ok(lines);
    },
    metrics: () => outlets.metrics.text(status()),
  };
}

/** The status while there is no manager to ask. */
function idleStatus(now: number): Status {
  return {
    at: new Date(now).toISOString(),
    running: false,
    protection: 'offline',
    connections: { rest: 'down', user: 'down', market: 'down' },
    storage: 'ok',
    budget: null,
    accounts: [],
    unguarded: [],
  };
}
