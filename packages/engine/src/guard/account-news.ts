import { type AccountEvent, type AccountState, isClosingTask, type RiskEvent } from '@riskrail/core';
import type { RuleSettings } from '../api/risk-manager.js';
import { watchPatterns } from '../patterns/watcher.js';
import type { Context } from './context.js';

const PNL_ON_QUOTES_MS = 250;
const MAX_LISTED_DIFFERENCES = 5;

function differenceOf(event: RiskEvent): string[] {
  if ('trade' in event)
    return [`${event.type === 'trade.voided' ? 'the voiding of trade' : 'trade'} ${event.trade.id}`];
  if ('position' in event)
    return [`${event.position.symbol} going from ${event.previousSize} to ${event.position.size}`];
  return 'order' in event && 'status' in event.order
    ? [`order ${event.order.id} (${event.order.status})`]
    : [];
}

/** Tells listeners what one account's steps mean: their own events, and the P&L, patterns and anomalies that follow. */
export class AccountNews {
  readonly #context: Context;
  #findPatterns: ReturnType<typeof watchPatterns> | null = null;
  #patternSettings: string | undefined;
  #toldPnl: Pick<AccountState, 'now' | 'realizedPnl' | 'unrealizedPnl' | 'totalPnl'> | null = null;

  constructor(context: Context) {
    this.#context = context;
  }

  setPatterns(options: RuleSettings['patterns']): void {
    const settings = JSON.stringify(options ?? {});
    if (settings !== this.#patternSettings)
      this.#findPatterns = options === false ? null : watchPatterns(options);
    this.#patternSettings = settings;
  }

  tell(event: AccountEvent, before: AccountState, after: AccountState, events: readonly RiskEvent[]): void {
    const { reporter } = this.#context;
    for (const each of events) {
      reporter.emit(each);
      if (each.type === 'enforcement.completed') reporter.timed('breach_to_flat', each.durationMs, after.id);
    }
    if (!after.loaded) return;
    this.#tellPnl(event, before, after);
    if (event.type === 'quote.updated' || event.type === 'clock.tick') return;
    if (event.type === 'account.read') this.#tellDifferences(before, events);
    const findPatterns = this.#findPatterns;
    if (findPatterns) {
      reporter.outbox.later(() => {
        for (const pattern of findPatterns(before, after)) reporter.emit(pattern);
      });
    }
  }

  #tellPnl(event: AccountEvent, before: AccountState, after: AccountState): void {
    const told = this.#toldPnl;
    const isFill = before.trades !== after.trades && event.type !== 'quote.updated';
    const isForPrices = event.type === 'quote.updated' || event.type === 'clock.tick';
    if (told && isForPrices && Math.abs(after.now - told.now) < PNL_ON_QUOTES_MS) return;
    const { now, realizedPnl, unrealizedPnl, totalPnl } = after;
    const isSame =
      told?.realizedPnl === realizedPnl && told.unrealizedPnl === unrealizedPnl && told.totalPnl === totalPnl;
    // A figure that only prices have moved waits for its turn, whatever event comes by.
    const isTooSoon =
      told &&
      before.unrealizedPnl === unrealizedPnl &&
      before.totalPnl === totalPnl &&
      Math.abs(now - told.now) < PNL_ON_QUOTES_MS;
    if (!isFill && (isSame || isTooSoon)) return;
    this.#toldPnl = { now, realizedPnl, unrealizedPnl, totalPnl };
    const pnl = { realized: realizedPnl, open: unrealizedPnl, total: totalPnl };
    this.#context.reporter.emit({
      type: 'pnl.updated',
      at: now,
      severity: 'debug',
      source: 'engine',
      accountId: after.id,
      ...pnl,
    });
  }

  #tellDifferences(before: AccountState, events: readonly RiskEvent[]): void {
    const stream = this.#context.connections.streams.user;
    const differences = [...new Set(events.flatMap(differenceOf))];
    if (stream === 'off' || differences.length === 0) return;
    // With the stream down, or a read racing it to see our own close, a difference is no surprise.
    const isExpected = stream !== 'up' || before.tasks.some(isClosingTask);
    const more =
      differences.length > MAX_LISTED_DIFFERENCES
        ? ` and ${differences.length - MAX_LISTED_DIFFERENCES} more`
        : '';
    const message = `A read found what the stream had not delivered: ${differences.slice(0, MAX_LISTED_DIFFERENCES).join(', ')}${more}`;
    this.#context.reporter.anomaly(isExpected ? 'info' : 'warning', 'missed_events', message, before.id);
  }
}
