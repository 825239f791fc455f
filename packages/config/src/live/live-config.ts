import { isDeepStrictEqual } from 'node:util';
import { type Failure, messageOf, tradingDayAt } from '@riskrail/core';
import type { RuleSettings } from '@riskrail/engine';
import { err, ok, type Result } from 'neverthrow';
import type { Config, Nicknames } from '../api/config.js';
import type {
  AccountIdentity,
  Applied,
  ChangePreview,
  ConfigNotice,
  ConfigStatus,
  GuardingManager,
  LiveConfig,
  LiveConfigOptions,
  PassphraseError,
  WaitingChange,
} from '../api/live-api.js';
import { type Policy, toSettings } from '../api/policy.js';
import { envFileOf } from '../file/environment.js';
import { loadConfig } from '../file/load.js';
import { formatIssue } from '../text/issues.js';
import { readTextFile } from '../text/text-file.js';
import { overrideDoubts, withoutAbsent } from './account-policies.js';
import { differences } from './differences.js';
import { watchContent } from './file-watch.js';
import { knownAccounts } from './known-accounts.js';
import { verifyPassphrase } from './passphrase.js';
import { type RulesInForce, readRulesInForce, writeRulesInForce } from './rules-in-force.js';
import { correct, loosen, type Transition, tighten, tightenSafely } from './transition.js';
import { waitingForRestart, waitingRuleChanges } from './waiting-changes.js';

// Short, because a timer does not count the time that a laptop sleeps.
const DAY_CHECK_MS = 5_000;

function nothingWaiting(message: string): Result<never, Failure<'nothing_waiting'>> {
  return err({ code: 'nothing_waiting', message, retrySafe: true });
}

class FollowedConfig implements LiveConfig {
  /** The file as last saved without a fault. */
  private saved: Config;
  private transition: Transition;
  private dayEnd: number;
  private waiting: readonly WaitingChange[] = [];
  private error: string | null = null;
  private manager: GuardingManager | null = null;
  private stored: RulesInForce | null = null;
  private storeIsFailing = false;
  private warned = new Set<string>();
  private queue: Promise<unknown> = Promise.resolve();
  private stopWatching = (): void => {};
  private cancelDayCheck = (): void => {};

  constructor(
    private readonly options: LiveConfigOptions,
    earlier: RulesInForce | null,
  ) {
    const { config, clock, trustClock = true } = options;
    const now = earlier && !trustClock ? Math.min(clock.now(), earlier.until - 1) : clock.now();
    const today = earlier && now < earlier.until ? earlier : null;
    const inForce = today?.policy ?? config.policy;
    this.saved = config;
    this.warned = new Set(config.warnings.map(({ cause }) => cause));
    this.error = config.rulesError ?? null;
    const accounts = earlier?.accounts ?? [];
    this.transition = tighten(correct({ inForce, wanted: config.policy, accounts, unconfirmed: [] }));
    // Not the stored end: a clock that was once far ahead must not make a change wait for longer than a day.
    this.dayEnd = tradingDayAt(now, inForce.tradingDay).end;
    this.waiting = waitingRuleChanges(this.transition, this.dayEnd);
  }

  settings(): RuleSettings {
    return this.settingsOf(this.transition.inForce);
  }

  status(): ConfigStatus {
    return { waiting: this.waiting, error: this.error };
  }

  nicknames(): Nicknames {
    return this.saved.nicknames ?? {};
  }

  releaseClosedAccounts(visible: readonly AccountIdentity[]): boolean {
    const { inForce: before, wanted, accounts } = this.transition;
    this.transition = tighten({
      ...this.transition,
      // Nobody can mend a name in the stored rules.
      wanted: this.saved.rulesError === undefined ? wanted : withoutAbsent(wanted, visible),
      accounts: visible.map(({ id, name }) => ({ ...accounts.find((known) => known.id === id), id, name })),
    });
    this.waiting = waitingRuleChanges(this.transition, this.dayEnd);
    return !isDeepStrictEqual(this.transition.inForce, before);
  }

  watch(manager: GuardingManager): Promise<void> {
    this.stopWatching();
    this.manager = manager;
    this.stopWatching = watchContent(
      this.options.clock,
      () => this.readFiles(),
      () => this.reload(),
    );
    if (this.error !== null) {
      const message = `The config's rules did not load, so those that the last run stored are guarding. ${this.error}`;
      this.notify('invalid', 'warning', message);
    }
    this.announceWaiting(this.waiting);
    return this.checkDay();
  }

  reload(): Promise<void> {
    return this.inBackground(async () => {
      const { config, env = process.env } = this.options;
      const loaded = await loadConfig(config.path, { env, skipPlugins: true });
      if (!this.manager) return;
      if (loaded.isErr()) return this.refuse(loaded.error.message);
      if (this.error !== null) this.notify('applied', 'info', 'The config file is valid again.');
      const patternsChanged = !isDeepStrictEqual(
        this.saved.settings.patterns,
        loaded.value.settings.patterns,
      );
      this.error = null;
      this.saved = loaded.value;
      this.moveTo(this.towards(this.saved), patternsChanged);
    });
  }

  preview(config: Config): ChangePreview {
    this.learnAccounts();
    const next = this.towards(config);
    const now = differences(this.transition.inForce, next.inForce, next.accounts).map(({ text }) => text);
    if (!isDeepStrictEqual(this.nicknames(), config.nicknames ?? {})) now.push('nicknames changed');
    const waiting = [
      ...waitingRuleChanges(next, this.dayEnd),
      ...waitingForRestart(this.options.config, config),
    ];
    return { now, waiting };
  }

  confirm(): Applied {
    return this.inTurn(async () => {
      if (this.transition.unconfirmed.length === 0)
        return nothingWaiting('No change is waiting for a confirmation.');
      return ok(this.moveTo(tighten(this.transition)));
    });
  }

  async applyNow(passphrase: string): Applied<PassphraseError> {
    const verified = await verifyPassphrase(this.options.config.dataDir, passphrase);
    if (verified.isErr()) return err(verified.error);
    // Whoever saves the file and then gives the passphrase means what was just saved.
    await this.reload();
    return this.inTurn(async () => {
      if (this.waiting.every(({ waitsFor }) => waitsFor === 'restart'))
        return nothingWaiting('No change to the rules is waiting.');
      return ok(this.moveTo(loosen({ ...this.transition, unconfirmed: [] })));
    });
  }

  async stop(): Promise<void> {
    this.stopWatching();
    this.cancelDayCheck();
    const wasWatching = this.manager !== null;
    // A lock that began a moment ago counts at the next start.
    this.learnAccounts();
    this.manager = null;
    await this.queue;
    if (wasWatching) await this.store();
  }

  /** As far towards the file as the rules may go at once. */
  private towards({ policy: wanted }: Config): Transition {
    const edited = correct({ ...this.transition, wanted });
    return tightenSafely(edited, (policy) => this.manager?.previewRules(this.settingsOf(policy)) ?? []);
  }

  private settingsOf(policy: Policy): RuleSettings {
    return { ...toSettings(policy), patterns: this.saved.settings.patterns };
  }

  private async readFiles(): Promise<string> {
    const { path } = this.options.config;
    return JSON.stringify([await readTextFile(path), await readTextFile(await envFileOf(path))]);
  }

  /** Runs one step at a time, on today's rules and accounts, and stores what it leaves in force. */
  private inTurn<Outcome>(step: () => Promise<Outcome>): Promise<Outcome> {
    const outcome = this.queue.then(async () => {
      this.learnAccounts();
      this.startDayIfDue();
      const result = await step();
      this.warnOfNewDoubts();
      if (this.manager) await this.store();
      return result;
    });
    this.queue = outcome.catch(() => {});
    return outcome;
  }

  /** For steps that nobody waits on: whatever goes wrong, the rules in force stay and the daemon lives. */
  private inBackground(step: () => Promise<void>): Promise<void> {
    return this.inTurn(step).catch((thrown) => this.refuse(messageOf(thrown)));
  }

  private checkDay(): Promise<void> {
    const { clock } = this.options;
    const leftMs = this.dayEnd - clock.now();
    this.cancelDayCheck();
    this.cancelDayCheck = clock.after(
      leftMs > 0 ? Math.min(leftMs, DAY_CHECK_MS) : DAY_CHECK_MS,
      () => void this.checkDay(),
    );
    return this.inBackground(async () => {});
  }

  private startDayIfDue(): void {
    const now = this.options.clock.now();
    if (!this.manager || now < this.dayEnd) return;
    const next = loosen(this.transition);
    this.dayEnd = tradingDayAt(now, next.inForce.tradingDay).end;
    this.moveTo(next);
  }

  private learnAccounts(): void {
    const accounts = knownAccounts(this.manager?.status(), this.transition.accounts);
    this.transition = { ...this.transition, accounts };
  }

  /** Puts the next rules in force, and returns what changed. */
  private moveTo(next: Transition, patternsChanged = false): string[] {
    const previous = this.transition;
    const applied = differences(previous.inForce, next.inForce, next.accounts).map(({ text }) => text);
    if (patternsChanged) applied.push('patterns changed');
    // Also when no account of today's is touched: the next one to appear may be.
    if (patternsChanged || !isDeepStrictEqual(previous.inForce, next.inForce))
      this.manager?.updateRules(this.settingsOf(next.inForce));
    this.transition = next;
    if (!isDeepStrictEqual(previous.inForce.tradingDay, next.inForce.tradingDay)) {
      this.dayEnd = tradingDayAt(this.options.clock.now(), next.inForce.tradingDay).end;
    }
    if (applied.length > 0) this.notify('applied', 'info', `Now in force: ${applied.join('; ')}.`);

    const announced = new Set(this.waiting.map(({ change }) => change));
    this.waiting = [
      ...waitingRuleChanges(next, this.dayEnd),
      ...waitingForRestart(this.options.config, this.saved),
    ];
    this.announceWaiting(this.waiting.filter(({ change }) => !announced.has(change)));
    return applied;
  }

  private announceWaiting(waiting: readonly WaitingChange[]): void {
    for (const reason of new Set(waiting.map((each) => each.reason))) {
      const changes = waiting.filter((each) => each.reason === reason).map(({ change }) => change);
      this.notify('waiting', 'warning', `Not in force yet: ${changes.join('; ')}. ${reason}`);
    }
  }

  private refuse(error: string): void {
    if (error === this.error) return;
    this.error = error;
    this.notify(
      'invalid',
      'warning',
      `The config was not reloaded, and the rules from before still hold. ${error}`,
    );
  }

  private warnOfNewDoubts(): void {
    const doubts = new Map(this.saved.warnings.map((issue) => [issue.cause, formatIssue(issue)]));
    for (const doubt of overrideDoubts(this.saved.policy, this.transition.accounts)) doubts.set(doubt, doubt);
    for (const [key, message] of doubts)
      if (!this.warned.has(key)) this.notify('warning', 'warning', message);
    this.warned = new Set(doubts.keys());
  }

  /** A write that fails is tried again after the next step. */
  private async store(): Promise<void> {
    const rules = { policy: this.transition.inForce, accounts: this.transition.accounts, until: this.dayEnd };
    if (isDeepStrictEqual(rules, this.stored)) return;
    try {
      await writeRulesInForce(this.options.config.dataDir, rules);
      this.stored = rules;
      this.storeIsFailing = false;
    } catch (error) {
      const message = `The rules in force could not be stored, so a restart may not keep them: ${messageOf(error)}`;
      if (!this.storeIsFailing) this.notify('warning', 'warning', message);
      this.storeIsFailing = true;
    }
  }

  private notify(kind: ConfigNotice['kind'], severity: ConfigNotice['severity'], message: string): void {
    this.options.notify({ kind, severity, message });
  }
}

/**
 * Works out the rules in force from the config and from what `data_dir` remembers of this trading day. It writes
 * nothing and starts nothing until `watch`, so it also tells what a stopped daemon would enforce.
 */
export async function openLiveConfig(
  options: LiveConfigOptions,
): Promise<Result<LiveConfig, Failure<'newer_format' | 'storage_failed'>>> {
  const warn = (message: string): void => options.notify({ kind: 'warning', severity: 'warning', message });
  const earlier = await readRulesInForce(options.config.dataDir, warn);
  return earlier.map((rules) => new FollowedConfig(options, rules));
}
