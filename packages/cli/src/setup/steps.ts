import { rm } from 'node:fs/promises';
import { dirname } from 'node:path';
import { type ConfigChange, PHONE_VARIABLE, saveVariables } from '@riskrail/config';
import { type Failure, messageOf, systemClock } from '@riskrail/core';
import {
  type Config,
  type Daemon,
  isRestrained,
  loadCredentials,
  readStoredStatus,
  reportWrongPassphrase,
  setPassphrase,
  settingsView,
  testPhone,
  verifyPassphrase,
} from '@riskrail/daemon';
import type {
  AccountTerms,
  Answer,
  SettingsView,
  SetupAnswers,
  SetupControls,
  SetupLogin,
  SetupOutcome,
  SetupReview,
  SetupStart,
} from '@riskrail/dashboard';
import { err, ok, type Result } from 'neverthrow';
import { BY_NAME, type GatewayUrls } from '../init/choices.js';
import { writeConfig } from '../init/init.js';
import { installService } from '../service/service.js';
import { type Draft, draftFrom, reviewOf } from './answers.js';
import { surveyAccounts } from './survey.js';

function refuse(code: string, message: string): Result<never, Failure> {
  return err({ code, message, retrySafe: true });
}

/** What the setup page's steps do. No config is left behind unless a daemon guards on it. */
export class SetupSteps implements SetupControls {
  readonly finished: Promise<void>;
  daemon: Daemon | null = null;
  private accounts: readonly AccountTerms[] | null = null;
  private isBusy = false;
  private reportFinished = (): void => {};

  constructor(
    private readonly path: string,
    private readonly gateway: GatewayUrls,
    private readonly startGuarding: () => Answer<Daemon>,
  ) {
    this.finished = new Promise((resolve) => {
      this.reportFinished = resolve;
    });
  }

  async start(): Answer<SetupStart> {
    const saved = (await loadCredentials(this.path)).unwrapOr(null);
    return ok({ folder: dirname(this.path), savedUserName: saved?.userName ?? null });
  }

  logIn(login: SetupLogin | undefined): Answer<SettingsView> {
    return this.alone(async () => {
      const credentials = login ? ok(login) : await loadCredentials(this.path);
      if (credentials.isErr()) return err(credentials.error);
      const accounts = await surveyAccounts(credentials.value, this.gateway.apiUrl);
      if (accounts.isErr()) return err(accounts.error);
      if (login) {
        await saveVariables(this.path, {
          PROJECT_X_USERNAME: login.userName,
          PROJECT_X_API_KEY: login.apiKey,
        });
      }
      this.accounts = accounts.value;
      return ok(settingsView({ preset: BY_NAME }, accounts.value, false));
    });
  }

  async review(change: ConfigChange): Answer<SetupReview> {
    return this.draft(change).map((draft) => reviewOf(draft, this.accounts ?? []));
  }

  testPhone(url: string): ReturnType<SetupControls['testPhone']> {
    return testPhone(url, systemClock);
  }

  finish(answers: SetupAnswers): Answer<SetupOutcome> {
    return this.alone(async () => {
      const draft = this.draft(answers);
      if (draft.isErr()) return err(draft.error);
      const kept = await keepPassphrase(draft.value.config, answers.passphrase);
      if (kept.isErr()) return err(kept.error);
      if (answers.phoneUrl !== undefined)
        await saveVariables(this.path, { [PHONE_VARIABLE]: answers.phoneUrl });
      await writeConfig(this.path, draft.value.text);
      const started = await this.startGuarding();
      if (started.isErr()) {
        await rm(this.path, { force: true });
        return err(started.error);
      }
      this.daemon = started.value;
      const service = answers.startWithComputer ? await this.installService() : null;
      this.reportFinished();
      return ok({ link: started.value.editLink?.('/') ?? null, service });
    });
  }

  /** Guarding goes on whether or not this works. */
  private async installService(): Promise<SetupOutcome['service']> {
    return (await installService(this.path)).match(
      ({ message }) => ({ isInstalled: true, message }),
      ({ message }) => ({ isInstalled: false, message }),
    );
  }

  private draft(change: ConfigChange): Result<Draft, Failure> {
    if (!this.accounts) return refuse('no_login', 'Check the login first.');
    return draftFrom(change, this.accounts, this.path, this.gateway);
  }

  /** A second click must not log in again, or start a second daemon. */
  private async alone<Value>(step: () => Answer<Value>): Answer<Value> {
    if (this.isBusy || this.daemon) return refuse('busy', 'Riskrail is at work on the last request.');
    this.isBusy = true;
    try {
      return await step();
    } catch (thrown) {
      return refuse('setup_failed', messageOf(thrown));
    } finally {
      this.isBusy = false;
    }
  }
}

/** The data folder may be older than the config, and hold a lock or another passphrase. */
async function keepPassphrase(config: Config, next: string | undefined): Answer<void> {
  if (next === undefined) return ok();
  const verified = await verifyPassphrase(config.dataDir, next);
  if (verified.isOk()) return ok();
  if (verified.error.code === 'wrong_passphrase') await reportWrongPassphrase(config, 'finish the setup');
  const stored = await readStoredStatus(config);
  if (stored.isErr()) return err(stored.error);
  return setPassphrase(config.dataDir, { next, restrained: isRestrained(stored.value) });
}
