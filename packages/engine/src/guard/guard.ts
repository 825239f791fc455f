import { type AccountEvent, type AccountState, type Rule, type Schedule, step } from '@riskrail/core';
import { Enforcer } from '@riskrail/enforcement';
import type { RuleSettings } from '../api/risk-manager.js';
import { scheduleOf } from '../api/settings.js';
import { AccountNews } from './account-news.js';
import { AccountReader } from './account-reader.js';
import type { Context } from './context.js';
import { HistoryReader } from './history-reader.js';
import { PresetChoice } from './preset-choice.js';
import { Reservations } from './reservations.js';

/** A fill's rows arrive within about 25 ms. The second wait outlasts the time after which a read settles the matter. */
const DOUBT_READS_MS = [400, 2_000, 5_000];
const AMPLE_SHARE = 0.4;
const HISTORY_TURNS: readonly AccountEvent['type'][] = ['clock.tick', 'account.read', 'rules.changed'];
const TIME_ONE_QUOTE_IN = 64;

function isInDoubt(state: AccountState): boolean {
  return (
    state.loaded &&
    (!state.matched || Object.values(state.ledger.tallies).some((tally) => tally.doubted !== null))
  );
}

/** One account under guard: its state, its rules and its enforcer. Nothing that goes wrong here leaves it. */
export class Guard {
  state: AccountState;
  rules: readonly Rule[] = [];
  readonly reader: AccountReader;
  readonly preset: PresetChoice;
  readonly reservations = new Reservations();
  readonly #context: Context;
  readonly #enforcer: Enforcer;
  readonly #news: AccountNews;
  readonly #history: HistoryReader;
  readonly #onStep: (guard: Guard, before: AccountState, event: AccountEvent) => void;
  #schedule: Schedule;
  #needs: Rule['needs'] = [];
  #cancelDoubtRead: (() => void) | null = null;
  #doubtReads = 0;
  #quotes = 0;
  #stopped = false;

  /** @param onStep called after each step that changed more than prices */
  constructor(
    context: Context,
    state: AccountState,
    onStep: (guard: Guard, before: AccountState, event: AccountEvent) => void,
  ) {
    const { broker, clock, reporter } = context;
    this.#context = context;
    this.state = state;
    this.#schedule = state.schedule;
    this.#onStep = onStep;
    this.#news = new AccountNews(context);
    this.reader = new AccountReader(context, this);
    this.preset = new PresetChoice(context, this);
    this.#history = new HistoryReader(context, this);
    this.#enforcer = new Enforcer({
      broker,
      clock,
      logger: reporter.logger,
      state: () => this.state,
      dispatch: (event) => this.dispatch(event),
      read: (kind) => this.reader.read(kind, 'verify'),
      emit: (event) => reporter.emit(event),
      fault: (thrown) => this.#noteFault('enforcement', thrown),
      closing: (since, isFirstTry, answered) => {
        reporter.outbox.giveWay(answered);
        if (isFirstTry) reporter.timed('breach_to_close', clock.now() - since, state.id);
      },
    });
  }

  /** Settles when the latest read of past days has. */
  get historyRead(): Promise<void> {
    return this.#history.settled;
  }

  needs(what: Rule['needs'][number]): boolean {
    return this.#needs.includes(what);
  }

  configure(settings: RuleSettings): void {
    this.#schedule = scheduleOf(settings);
    this.#news.setPatterns(settings.patterns);
    this.preset.configure(settings);
  }

  useRules(rules: readonly Rule[], guessedPreset: string | undefined): void {
    this.rules = rules;
    this.#needs = rules.flatMap((rule) => rule.needs);
    if (this.preset.current.guesser) this.#needs = [...this.#needs, 'history'];
    const at = this.#context.clock.now();
    const schedule = this.#schedule;
    if (schedule.reset !== this.state.schedule.reset || schedule.timezone !== this.state.schedule.timezone) {
      this.dispatch({ type: 'schedule.changed', at, schedule });
      this.reader.noteGap();
    }
    this.dispatch({ type: 'rules.changed', at, ...(guessedPreset && { guessedPreset }) });
  }

  dispatch(event: AccountEvent): void {
    if (this.#stopped) return;
    if (event.type === 'trade.executed' || event.type === 'position.updated') this.reader.noteStreamedFill();
    try {
      this.preset.beforeStep(event);
      this.#step(event);
      this.preset.afterStep(event);
    } catch (thrown) {
      this.#noteFault(`the handling of ${event.type}`, thrown);
    }
  }

  async stop(): Promise<void> {
    this.#stopped = true;
    this.#cancelDoubtRead?.();
    this.reader.stop();
    await this.#enforcer.stop();
  }

  #noteFault(during: string, thrown: unknown): void {
    this.#context.reporter.fault(during, thrown, this.state.id);
    this.reader.noteGap();
  }

  #step(event: AccountEvent): void {
    const { reporter } = this.#context;
    const { state: before, rules } = this;
    const isQuote = event.type === 'quote.updated';
    const isTimed = !isQuote || ++this.#quotes % TIME_ONE_QUOTE_IN === 0;
    const startedMs = isTimed ? performance.now() : 0;
    const { state: after, events } = step(before, event, rules);
    if (after === before) return;
    this.state = after;

    // These only queue, and must come first to keep their order: the enforcer dispatches events of its own.
    const isPriceOnly =
      isQuote &&
      after.tasks === before.tasks &&
      after.locks === before.locks &&
      after.ledger === before.ledger;
    if (isTimed) reporter.timed('rule_time', performance.now() - startedMs, after.id);
    reporter.judged({ event, before, after, rules }, isPriceOnly);
    this.#news.tell(event, before, after, events);
    if (isPriceOnly) return;

    this.#enforcer.run();
    this.reservations.review(this.state, event);
    this.#watchDoubts(event);
    if (HISTORY_TURNS.includes(event.type) && this.needs('history')) this.#history.readIfDue();
    this.#onStep(this, before, event);
  }

  /** A new fill does not inherit the long waits of an earlier doubt, while the budget can pay for that. */
  #isNewDoubt({ type }: AccountEvent): boolean {
    if (this.#doubtReads === 0 || (type !== 'position.updated' && type !== 'trade.executed')) return false;
    const { limit, remainingForReads } = this.#context.broker.budget();
    return remainingForReads >= limit * AMPLE_SHARE;
  }

  #watchDoubts(event: AccountEvent): void {
    const hasDoubts = isInDoubt(this.state);
    if (!hasDoubts || this.#isNewDoubt(event)) {
      this.#cancelDoubtRead?.();
      this.#cancelDoubtRead = null;
      this.#doubtReads = 0;
    }
    if (!hasDoubts) return;
    const delayMs = DOUBT_READS_MS[Math.min(this.#doubtReads, DOUBT_READS_MS.length - 1)] ?? 0;
    this.#cancelDoubtRead ??= this.#context.clock.after(delayMs, () => {
      this.#cancelDoubtRead = null;
      this.#doubtReads++;
      void this.reader.read('full', 'verify');
    });
  }
}
