import type { RiskEvent } from '@riskrail/core';
import type { DaemonStatus } from '@riskrail/dashboard';
import type { AccountStatus, Protection, Timing } from '@riskrail/engine';
import { Counter, Gauge, Histogram, Registry } from 'prom-client';

export interface Metrics {
  count(event: RiskEvent): void;
  /** Quotes are too many to be events. */
  countQuote(): void;
  time(timing: Timing, ms: number): void;
  /** In the Prometheus text format. */
  text(status: DaemonStatus): Promise<string>;
}

const IN_PROCESS_BUCKETS = [0.00001, 0.00005, 0.0001, 0.0005, 0.001, 0.005, 0.01, 0.05, 0.1, 0.5];
const NETWORK_BUCKETS = [0.00025, 0.001, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 60];
const PROTECTIONS: readonly Protection[] = ['full', 'degraded', 'offline'];

export function createMetrics(): Metrics {
  const registry = new Registry();
  const counter = (name: string, help: string, ...labelNames: string[]): Counter =>
    new Counter({ name: `riskrail_${name}_total`, help, labelNames, registers: [registry] });
  const histogram = (name: Timing, help: string, buckets: number[]): Histogram =>
    new Histogram({ name: `riskrail_${name}_seconds`, help, buckets, registers: [registry] });

  const events = counter('events', 'Events announced, by type.', 'type');
  const quotes = counter('quotes', 'Quotes judged, once for each account that holds the contract.');
  const violations = counter('violations', 'Breaches, by rule and mode.', 'rule', 'mode');
  const reconnects = counter('reconnects', 'Connections restored after a loss.', 'connection');
  // A series that appears only with its first count hides that count from `increase()`.
  for (const connection of ['rest', 'user', 'market']) reconnects.inc({ connection }, 0);
  const timings: Record<Timing, Histogram> = {
    event_lag: histogram(
      'event_lag',
      "From the gateway's stamp on an event to its arrival.",
      NETWORK_BUCKETS,
    ),
    rule_time: histogram('rule_time', "Judging one event by all of an account's rules.", IN_PROCESS_BUCKETS),
    breach_to_close: histogram('breach_to_close', 'From a breach to its close being sent.', NETWORK_BUCKETS),
    breach_to_flat: histogram(
      'breach_to_flat',
      'From a breach to the read that confirms it.',
      NETWORK_BUCKETS,
    ),
  };
  let uncountedQuotes = 0;

  return {
    count(event) {
      events.inc({ type: event.type });
      if (event.type === 'rule.violated') violations.inc({ rule: event.rule, mode: event.mode });
      if (event.type === 'connection.restored') reconnects.inc({ connection: event.connection });
    },
    countQuote() {
      uncountedQuotes++;
    },
    time: (timing, ms) => timings[timing].observe(Math.max(0, ms) / 1000),
    text(status) {
      quotes.inc(uncountedQuotes);
      uncountedQuotes = 0;
      return Registry.merge([registry, gaugesOf(status)]).metrics();
    },
  };
}

/** Built anew for each scrape, so that an account or a figure that is gone leaves no stale series. */
function gaugesOf(status: DaemonStatus): Registry {
  const registry = new Registry();
  const gauge = (name: string, help: string, ...labelNames: string[]): Gauge =>
    new Gauge({ name: `riskrail_${name}`, help, labelNames, registers: [registry] });
  const byAccount = (name: string, help: string, read: (account: AccountStatus) => number | null): void => {
    const series = gauge(name, help, 'account');
    for (const account of status.accounts) {
      const value = read(account);
      if (value !== null) series.set({ account: account.id }, value);
    }
  };

  const protection = gauge('protection', "1 for the worst of the accounts' protection levels.", 'level');
  for (const level of PROTECTIONS) protection.set({ level }, Number(status.protection === level));
  const connections = gauge('connection_up', '1 while the connection is up.', 'connection');
  for (const [connection, state] of Object.entries(status.connections)) {
    if (state !== 'off') connections.set({ connection }, Number(state === 'up'));
  }
  gauge('standby', '1 while another daemon guards this login.').set(
    Number(status.daemon?.role === 'standby'),
  );
  gauge('storage_up', '1 while writes to storage succeed.').set(Number(status.storage === 'ok'));
  gauge('resident_memory_bytes', "The daemon's resident memory.").set(process.memoryUsage.rss());
  if (status.budget) {
    const budget = gauge('rate_budget_remaining', 'Requests left in the rate window.', 'use');
    budget.set({ use: 'exits' }, status.budget.remaining);
    budget.set({ use: 'reads' }, status.budget.remainingForReads);
  }
  byAccount('locks', 'Locks that hold.', (account) => account.locks.length);
  byAccount(
    'enforcing',
    'Rules whose enforcement is not yet confirmed.',
    (account) => account.enforcing.length,
  );
  byAccount('realized_pnl_dollars', "Today's realized P&L.", (account) => account.realizedPnl);
  byAccount('open_pnl_dollars', 'Open P&L, while it is known.', (account) => account.unrealizedPnl);
  return registry;
}
