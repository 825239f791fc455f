/** The trader, the rules and the time of day that every row shares. */
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { type Clock, systemClock } from '@riskrail/core';
import type { DaemonStatus } from '@riskrail/daemon';
import type { Simulator } from '@riskrail/simulator';

export const MNQ = 'CON.F.US.MNQ.H27';
export const ACCOUNT_ID = 101;
const BALANCE = 50_000;
export const ENTRY_PRICE = 21_000;
const STOP_PRICE = 20_500;
/** One MNQ bought at the entry price has lost $320 here, which is past the limit on open loss. */
export const BREACH_PRICE = 20_840;
/** A Tuesday, 09:00 in Chicago. */
export const MORNING = Date.parse('2027-01-12T15:00:00Z');

export const LIMITS = {
  dailyLoss: 20_000,
  dailyProfit: 20_000,
  openLoss: 300,
  openProfit: 1_000,
  giveback: 500,
  givebackFrom: 1_000,
  drawdown: 25_000,
  breakevenTicks: 200,
  trailFromTicks: 400,
  contracts: 10,
  mnqContracts: 5,
  entriesPerMinute: 500,
  entriesPerHour: 5_000,
  entriesPerSession: 10_000,
} as const;

/** A price that wanders within ten ticks of the entry, and is never the same twice in a row. */
export function calmPrice(index: number): number {
  return ENTRY_PRICE + (((index * 8) % 21) - 10) * 0.25;
}

/**
 * Every rule, each in the form that looks at every quote if it has one. With `locksOut`, a breach flattens the
 * whole account, in place of closing the one position.
 */
export function everyRule({ locksOut = false } = {}): object {
  return {
    auth_loss_guard: {},
    cooldown_after_loss: { tiers: [{ loss: 1_000, cooldown: '5m' }] },
    daily_realized_loss: { limit: LIMITS.dailyLoss, include_unrealized: true },
    daily_realized_profit: { target: LIMITS.dailyProfit },
    daily_unrealized_loss: {
      limit: LIMITS.openLoss,
      enforcement: locksOut ? 'close_all_and_lockout' : 'close_position',
    },
    evaluation_target: { target: 30_000, starting_balance: BALANCE },
    hedge_guard: {},
    max_contracts: { limit: LIMITS.contracts },
    max_contracts_per_instrument: { limits: { MNQ: LIMITS.mnqContracts } },
    max_unrealized_profit: { target: LIMITS.openProfit },
    news_guard: {},
    no_stop_loss_grace: { grace_period: '10m' },
    order_limits: { max_size: 100, price_band_ticks: 4_000 },
    orphan_exits: {},
    profit_giveback: { activate_at: LIMITS.givebackFrom, max_giveback: LIMITS.giveback },
    risk_at_stop: { max_per_trade: 5_000, within_room: true },
    session_block_outside: { start: '08:30', end: '15:10' },
    symbol_blocks: { blocked_symbols: ['CL'] },
    trade_frequency_limit: {
      limits: {
        per_minute: LIMITS.entriesPerMinute,
        per_hour: LIMITS.entriesPerHour,
        per_session: LIMITS.entriesPerSession,
      },
    },
    trade_management: {
      auto_breakeven: { trigger_ticks: LIMITS.breakevenTicks },
      trailing_stop: { activation_ticks: LIMITS.trailFromTicks, distance_ticks: 100 },
    },
    trailing_drawdown: { max_loss: LIMITS.drawdown, starting_balance: BALANCE, trail: 'intraday' },
    weekly_loss: { limit: 50_000, include_unrealized: true },
  };
}

export interface GatewayUrls {
  readonly apiUrl: string;
  readonly userHubUrl: string;
  readonly marketHubUrl: string;
}

const scratch = mkdtempSync(join(tmpdir(), 'riskrail-bench-'));
process.on('exit', () => rmSync(scratch, { recursive: true, force: true, maxRetries: 5 }));

/** Writes a config into a folder of its own, and returns its path. Storage, logs and the journal keep their defaults. */
export function writeConfig(settings: object, { apiUrl, userHubUrl, marketHubUrl }: GatewayUrls): string {
  const path = join(mkdtempSync(join(scratch, 'daemon-')), 'riskrail.yaml');
  const gateway = { api_url: apiUrl, user_hub_url: userHubUrl, market_hub_url: marketHubUrl };
  // JSON is YAML too.
  writeFileSync(path, JSON.stringify({ ...settings, gateway, dashboard: { port: 0 } }));
  return path;
}

/** Buys MNQ and protects it with a stop. */
export function enter({ trader }: Simulator, accountId: number, size = 1): void {
  trader.buy(accountId, MNQ, size);
  trader.sell(accountId, MNQ, size, { type: 'stop', stopPrice: STOP_PRICE });
}

/** Whether this many positions are fully guarded, each with a price, and nothing is left to enforce. */
export function isSettled({ accounts }: Pick<DaemonStatus, 'accounts'>, positionCount: number): boolean {
  const positions = accounts.flatMap((account) => account.positions);
  return (
    accounts.length > 0 &&
    accounts.every(({ protection, enforcing }) => protection === 'full' && enforcing.length === 0) &&
    positions.length === positionCount &&
    positions.every(({ unrealizedPnl }) => unrealizedPnl !== null)
  );
}

/** What to add to the system's time for it to be that Tuesday morning, so that a row works at any hour. */
export const MORNING_OFFSET_MS = MORNING - Date.now();

/** Runs at the real pace, from another time of day. */
export function shiftedClock(offsetMs: number): Clock {
  return { now: () => Date.now() + offsetMs, after: systemClock.after };
}

export const clock = shiftedClock(MORNING_OFFSET_MS);

const PATIENCE_MS = 30_000;

export async function until(what: string, condition: () => boolean | Promise<boolean>): Promise<void> {
  const startedMs = performance.now();
  while (!(await condition())) {
    if (performance.now() - startedMs > PATIENCE_MS) throw new Error(`Gave up waiting for ${what}`);
    await sleep(10);
  }
}
