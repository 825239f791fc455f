import {
  type AccountEvent,
  type AccountState,
  addMoney,
  type DayResult,
  newAccountState,
  type PositionRow,
  type Rule,
  type Schedule,
  type Step,
  signOf,
  step,
  type Trade,
} from '@riskrail/core';
import { costsOf, type Fill, resultOf, sizeOf } from '../history/fills.js';
import type { Lot } from '../history/history.js';
import { ruleKindOf } from '../history/rule-kinds.js';

export interface PaperOptions {
  readonly rules: readonly Rule[];
  readonly schedule: Schedule;
  readonly startAt: number;
  /** The balance before the first trade. Null when no rule asks for one. */
  readonly balance: number | null;
  readonly onStep: (event: AccountEvent, before: AccountState, result: Step) => void;
}

/** Stands in for the gateway: it sends `step` the rows that a live account would have sent. */
export interface PaperAccount {
  state(): AccountState;
  /** The open lots of a contract, oldest first. */
  lotsIn(contractId: string): Lot[];
  /** Moves the clock. Call it before each instant's fills. */
  tick(at: number): void;
  fill(fill: Fill, at: number): void;
  /** Shows the account as it is, which lets tasks that are done end. */
  read(at: number): void;
}

interface Holding {
  readonly id: number;
  readonly openedAt: number;
  readonly lots: Set<Lot>;
  size: number;
  /** The sum of signed size times entry price. */
  cost: number;
}

const ACCOUNT_ID = 1;

/** Each fill costs `step` time for every earlier one of its day. This bound keeps a replay's time in line with its size. */
export const FILLS_IN_SIGHT = 500;

/** Every position row is checked against them in case it is late, and here none ever is. */
const MAX_CLOSED_POSITIONS = 8;

const SHORTEST_DAY_MS = 23 * 3_600_000;
/** After a longer break, reading the history again is quicker than passing through each day. */
const MAX_FOLLOWED_BREAK_MS = 60 * 24 * 3_600_000;

/** The day's P&L is a running sum, so it loses nothing. */
function withLatestFills(state: AccountState): AccountState {
  return {
    ...state,
    trades: state.trades.slice(-FILLS_IN_SIGHT),
    executions: state.executions.slice(-FILLS_IN_SIGHT),
    ledger: { ...state.ledger, recentTrades: state.ledger.recentTrades.slice(-FILLS_IN_SIGHT) },
  };
}

export function openPaperAccount({ rules, schedule, startAt, balance, onStep }: PaperOptions): PaperAccount {
  const holdings = new Map<string, Holding>();
  const pastDays: DayResult[] = [];
  let state = newAccountState({ id: ACCOUNT_ID, name: 'replay', now: startAt, schedule });
  const readers = rules.filter((rule) => rule.needs.includes('history'));
  // A built-in rule carries what it needs from one day to the next. A daily read would cost it the square of the days.
  const followsDays = readers.length > 0 && readers.every(({ name }) => ruleKindOf(name));
  let startBalance = balance;
  let lastId = 0;

  function send(event: AccountEvent): void {
    const before = state;
    const result = step(before, event, rules);
    state = result.state;
    onStep(event, before, result);
  }

  function rowOf(contractId: string, { id, openedAt, size, cost }: Holding): PositionRow {
    return {
      id,
      accountId: ACCOUNT_ID,
      contractId,
      size,
      averagePrice: size === 0 ? 0 : cost / size,
      openedAt,
    };
  }

  function fill(filled: Fill, at: number): void {
    const { orderId, contractId, side, opens, lots } = filled;
    const holding = holdings.get(contractId) ?? {
      id: ++lastId,
      openedAt: at,
      lots: new Set(),
      size: 0,
      cost: 0,
    };
    for (const lot of lots) {
      holding.size += signOf(side) * lot.size;
      holding.cost += signOf(side) * lot.size * lot.entryPrice;
      if (opens) holding.lots.add(lot);
      else holding.lots.delete(lot);
    }
    if (holding.lots.size === 0) holdings.delete(contractId);
    else holdings.set(contractId, holding);

    const size = sizeOf(lots);
    const worth = lots.reduce((sum, lot) => sum + lot.size * (opens ? lot.entryPrice : lot.exitPrice), 0);
    const trade: Trade = {
      id: ++lastId,
      accountId: ACCOUNT_ID,
      contractId,
      orderId,
      side,
      size,
      price: Number((worth / size).toFixed(9)),
      profitAndLoss: resultOf(filled),
      fees: costsOf(filled),
      commissions: 0,
      voided: false,
      at,
    };
    send({ type: 'trade.executed', at, trade });
    send({ type: 'position.updated', at, position: rowOf(contractId, holding) });
    if (state.ledger.recentTrades.length > 2 * FILLS_IN_SIGHT) state = withLatestFills(state);
    if (state.ledger.closedPositions.length > MAX_CLOSED_POSITIONS) {
      state = { ...state, ledger: { ...state.ledger, closedPositions: [] } };
    }
  }

  /** Tells the account what the engine reads at the start of a day. */
  function openDay(at: number, readsHistory: boolean): void {
    if (startBalance !== null) state = { ...state, balance: startBalance, startBalance };
    if (readers.length === 0) return;
    // Either event has the rules judge the day's balance before its first entry.
    send(readsHistory ? { type: 'history.read', at, days: [...pastDays] } : { type: 'clock.tick', at });
  }

  function moveClock(at: number, readsHistory: boolean): void {
    const { day, realizedPnl, trades } = state;
    send({ type: 'clock.tick', at });
    if (state.day === day) return;
    if (trades.length > 0) pastDays.push({ date: day.date, realizedPnl });
    if (startBalance !== null) startBalance = addMoney(startBalance, realizedPnl);
    openDay(at, readsHistory);
  }

  function tick(at: number): void {
    const follows = followsDays && at - state.now <= MAX_FOLLOWED_BREAK_MS;
    while (follows && at - state.day.end >= SHORTEST_DAY_MS) moveClock(state.day.end, false);
    moveClock(at, !follows);
  }

  function read(at: number): void {
    send({
      type: 'account.read',
      at,
      read: { at, revision: state.revision },
      positions: { rows: [...holdings].map(([contractId, held]) => rowOf(contractId, held)), complete: true },
      openOrders: { rows: [], complete: true },
      trades: { rows: [], complete: true },
    });
  }

  read(startAt);
  openDay(startAt, true);
  return {
    state: () => state,
    lotsIn: (contractId) => [...(holdings.get(contractId)?.lots ?? [])],
    tick,
    fill,
    read,
  };
}
