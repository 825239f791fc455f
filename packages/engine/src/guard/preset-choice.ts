/**
 * Keeps one account on the rules that its settings and its preset give it. A guessed preset changes only at start-up and
 * at a day's start, and before the rules judge either: a lock from the smaller size would outlast the guess.
 */
import { type AccountEvent, type AccountState, dayResultOf, type Rule } from '@riskrail/core';
import { type AccountRules, accountRules } from '../api/account-rules.js';
import type { RuleSettings } from '../api/risk-manager.js';
import type { Context } from './context.js';

const HISTORY_PATIENCE_MS = 3_000;

interface Account {
  readonly state: AccountState;
  readonly historyRead: Promise<void>;
  /** Judges the account by these rules from now on. */
  useRules(rules: readonly Rule[], guessedPreset: string | undefined): void;
}

export class PresetChoice {
  /** While `isPending`, the rules in use are not these yet. */
  current: AccountRules = { rules: [], preset: null, guesser: null, advice: null };
  readonly #context: Context;
  readonly #account: Account;
  readonly #startedAt: number;
  #settings: RuleSettings = { rules: [] };
  #guess: string | undefined;
  #hasUnseenTrades = false;
  #loadedAt: number | null = null;
  #advised: string | null = null;

  constructor(context: Context, account: Account) {
    this.#context = context;
    this.#account = account;
    this.#startedAt = context.connections.gatewayNow();
    this.#guess = account.state.guessedPreset;
  }

  /** The history that settles the guess is on its way. Until then the largest size applies, whose breaches are sure. */
  get isPending(): boolean {
    return this.#hasUnseenTrades && this.current.guesser !== null;
  }

  /** The last guess may have missed trades, or there is none. Call it before `configure`. */
  noteUnseenTrades(): void {
    this.#hasUnseenTrades = true;
  }

  configure(settings: RuleSettings): void {
    this.#settings = settings;
    this.#resolve();
    this.#guess = this.#guessAsOf(this.#startedAt);
    this.#apply();
  }

  beforeStep({ at }: AccountEvent): void {
    if (at >= this.#account.state.day.end) this.#take(this.#guessAsOf(at));
  }

  afterStep({ type, at }: AccountEvent): void {
    if (type === 'history.read') this.#settle();
    if (!this.#hasUnseenTrades || !this.#account.state.loaded) return;
    if (this.#loadedAt === null) void this.#account.historyRead.then(() => this.#settle());
    this.#loadedAt ??= at;
    if (Math.abs(at - this.#loadedAt) >= HISTORY_PATIENCE_MS) this.#settle();
  }

  #settle(): void {
    const wasPending = this.isPending;
    this.#hasUnseenTrades = false;
    this.#take(this.#guessAsOf(this.#startedAt), wasPending);
  }

  #take(guess: string | undefined, isDue = false): void {
    if (guess === this.#guess && !isDue) return;
    this.#guess = guess;
    this.#apply();
  }

  /** Of today's trades, only those before `time` count. The last guess stands while the history is not known. */
  #guessAsOf(time: number): string | undefined {
    const { pastDays, trades, day } = this.#account.state;
    if (!this.current.guesser || !pastDays) return this.#guess;
    const today = dayResultOf(
      day.date,
      trades.filter(({ at }) => at <= time),
    );
    return this.current.guesser.guess([...pastDays.filter(({ date }) => date < day.date), today]);
  }

  #resolve(): void {
    const { id, name } = this.#account.state;
    this.current = accountRules(this.#settings, { id, name, guessedPreset: this.#guess });
  }

  #apply(): void {
    this.#resolve();
    const { id, name } = this.#account.state;
    const { rules, guesser, advice } = this.current;
    if (this.isPending) {
      const guessedPreset = guesser?.candidates(name).at(-1);
      this.#account.useRules(accountRules(this.#settings, { id, name, guessedPreset }).rules, this.#guess);
      return;
    }
    const isOldGuess = this.#guess !== undefined && this.#guess === this.#account.state.guessedPreset;
    this.#account.useRules(rules, this.#guess);
    if (advice && advice.message !== this.#advised && !(guesser && isOldGuess))
      this.#context.reporter.anomaly(
        'warning',
        guesser ? 'preset_guessed' : 'preset_in_doubt',
        advice.message,
        id,
      );
    this.#advised = advice?.message ?? null;
  }
}
