import {
  type AccountEvent,
  type AccountState,
  type Priority,
  passedExitSince,
  type Rows,
  type Rule,
  type Schedule,
  step,
  type Trade,
} from '@riskrail/core';
import { Enforcer } from '@riskrail/enforcement';
import type { RuleSettings } from '../api/risk-manager.js';
import { scheduleOf } from '../api/settings.js';
import { inSteps } from '../time/step.js';
import { AccountNews } from './account-news.js';
import { AccountReader } from './account-reader.js';
import { CarryReader } from './carry-reader.js';
import type { Context } from './context.js';
import { DoubtReads } from './doubt-reads.js';
import { HistoryReader } from './history-reader.js';
import { PresetChoice } from './preset-choice.js';
import { Reservations } from './reservations.js';

/** Events come at least once a second, so a longer silence was a sleep. */
const SLEEP_MS = 3_000;
const HISTORY_TURNS: readonly AccountEvent['type'][] = ['clock.tick', 'account.read', 'rules.changed'];
const TIME_ONE_QUOTE_IN = 64;

/** One account under guard: its state, its rules and its enforcer. Nothing that goes wrong here leaves it. */
export class Guard {
  state: AccountState;
  rules: readonly Rule[] = [];
  readonly reader: AccountReader;
  readonly preset: PresetChoice;
  readonly reservations = new Reservations();
  readonly #context: Context;
  readonly #enforcer: Enforcer;
  readonly #doubtReads: DoubtReads;
  readonly #carryReader: CarryReader;
  readonly #news: AccountNews;
  readonly #history: HistoryReader;
  readonly #onStep: (guard: Guard, before: AccountState, event: AccountEvent) => void;
  #schedule: Schedule;
  #needs: Rule['needs'] = [];
  #quotes = 0;
  /** By the host's clock. */
  #lastEventAt: number | null = null;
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
    this.#doubtReads = new DoubtReads(context, this);
    this.#carryReader = new CarryReader(context);
    this.#enforcer = new Enforcer({
      broker,
      clock,
      logger: reporter.logger,
      probe: context.probe,
      state: () => this.state,
      isSecondLine: context.isSecondLine,
      isClosingUnseen: (contractId) => this.reservations.unseenCloses.has(contractId),
      dispatch: (event) => this.dispatch(event),
      read: (kind, priority = 'verify') => this.reader.read(kind, priority),
      mayLackOrders: () => this.reader.mayLackOrders,
      confirm: () => this.reader.confirm(),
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

  get cancelledIds(): readonly number[] {
    return this.#enforcer.cancelledIds;
  }

  get isHoldingMoves(): boolean {
    return this.#enforcer.isHoldingMoves;
  }

  tradesFromHistory(priority: Priority): Promise<Rows<Trade> | null> | null {
    return this.needs('history') ? this.#history.readAhead(priority) : null;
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
    const { loaded, positions, ledger } = this.state;
    const hostNow = this.#context.hostClock.now();
    const silenceMs = hostNow - (this.#lastEventAt ?? hostNow);
    this.#lastEventAt = hostNow;
    if (this.#isStreamUp() === (ledger.isPolled ?? false)) this.noteStream(event.at);
    try {
      // After a sleep, a quote can come before the tick that tells of it.
      if (loaded && positions.length > 0 && silenceMs >= inSteps(SLEEP_MS, this.#context.broker))
        this.#step({ type: 'quotes.lost', at: event.at });
      this.preset.beforeStep(event);
      this.#step(event);
      this.preset.afterStep(event);
    } catch (thrown) {
      this.#noteFault(`the handling of ${event.type}`, thrown);
    }
  }

  /** Tells the state that fills may have been missed, and whether the stream brings them now. */
  noteStream(at: number): void {
    if (this.#stopped) return;
    try {
      this.#step({ type: 'stream.changed', at, isUp: this.#isStreamUp() });
    } catch (thrown) {
      this.#context.reporter.fault('the handling of stream.changed', thrown, this.state.id);
    }
  }

  async stop(): Promise<void> {
    this.#stopped = true;
    this.#doubtReads.stop();
    this.reader.stop();
    await this.#enforcer.stop();
  }

  #isStreamUp(): boolean {
    return this.#context.connections.streams.user === 'up' && !this.reader.isStreamDeaf;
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
      after.ledger === before.ledger &&
      passedExitSince(after.positions) === passedExitSince(before.positions);
    if (isTimed) reporter.timed('rule_time', performance.now() - startedMs, after.id);
    reporter.judged({ event, before, after, rules }, isPriceOnly);
    this.#news.tell(event, before, after, events);
    if (isPriceOnly) return;

    this.#enforcer.run();
    this.reservations.review(this.state, event);
    this.#doubtReads.review(event);
    this.#carryReader.review(this);
    if (HISTORY_TURNS.includes(event.type) && this.needs('history')) this.#history.readIfDue();
    this.#onStep(this, before, event);
    this.#context.instruments.review(this);
  }
}
