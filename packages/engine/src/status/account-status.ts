import {
  type AccountState,
  addMoney,
  entryCount,
  exitsOf,
  isClosingTask,
  type Position,
  type Rule,
  roomForStops,
  stopRiskOf,
  type Usage,
} from '@riskrail/core';
import type { AccountStatus, PositionStatus, Protection, RuleStatus } from '../api/status.js';
import type { AccountOutlook } from './outlook.js';

export function isoOf(time: number): string {
  return new Date(time).toISOString();
}

function usageOf(rule: Rule, state: AccountState): readonly Usage[] {
  try {
    return rule.usage(state);
  } catch {
    // A rule that cannot give its figures must not take the whole status with it.
    return [];
  }
}

function shareUsed({ used, limit }: Usage): number {
  return used === null ? -1 : used / Math.max(Math.abs(limit), Number.EPSILON);
}

export function problemOf(rule: Rule, state: AccountState): string | null {
  const notice = state.ledger.notices[rule.name];
  return notice?.kind === 'problem' && notice.quietSince === null ? notice.reason : null;
}

function ruleStatus(rule: Rule, state: AccountState): RuleStatus {
  const usage = usageOf(rule, state);
  const [nearest] = usage.toSorted((a, b) => shareUsed(b) - shareUsed(a));
  const figures = { limit: nearest?.limit ?? null, used: nearest?.used ?? null, room: nearest?.room ?? null };
  return {
    name: rule.name,
    mode: rule.mode,
    description: rule.description,
    ...figures,
    usage,
    problem: problemOf(rule, state),
  };
}

function positionStatus(position: Position, state: AccountState): PositionStatus {
  const { contractId, symbol, size, averagePrice, mark, unrealizedPnl } = position;
  const stops = exitsOf(state, position)
    .stops.filter(({ order, exitSize }) => order.status === 'open' && exitSize > 0)
    .map(({ order, exitSize }) => ({ price: order.stopPrice, size: exitSize }));
  const risk = stopRiskOf(state, position);
  const riskAtStop = risk?.uncovered === 0 ? risk.dollars : null;
  return { contractId, symbol, size, averagePrice, mark, unrealizedPnl, stops, riskAtStop };
}

function stopFigures(
  state: AccountState,
  rules: readonly Rule[],
): Pick<AccountStatus, 'riskAtStop' | 'roomAfterStops'> {
  let [riskAtStop, secured] = [0, 0];
  for (const position of state.positions) {
    const risk = stopRiskOf(state, position);
    if (risk?.uncovered !== 0) return { riskAtStop: null, roomAfterStops: null };
    riskAtStop = addMoney(riskAtStop, risk.dollars);
    secured = addMoney(secured, risk.secured);
  }
  const readable = rules.map((rule) => ({ ...rule, usage: () => usageOf(rule, state) }));
  const room = roomForStops(state, readable, secured);
  return {
    riskAtStop,
    roomAfterStops: room !== null && Number.isFinite(room) ? addMoney(room, -riskAtStop) : null,
  };
}

export function accountStatus(
  state: AccountState,
  rules: readonly Rule[],
  outlook: AccountOutlook,
  protection: Protection,
  protectionReasons: readonly string[],
): AccountStatus {
  const work = state.tasks.filter(isClosingTask);
  return {
    id: state.id,
    name: state.name,
    ...outlook,
    gone: false,
    canTrade: state.canTrade,
    protection,
    protectionReasons,
    tradingDay: state.day.date,
    tradingDayEnd: isoOf(state.day.end),
    balance: state.balance,
    realizedPnl: state.realizedPnl,
    unrealizedPnl: state.unrealizedPnl,
    totalPnl: state.totalPnl,
    ...stopFigures(state, rules),
    tradeCount: entryCount(state),
    positions: state.positions.map((position) => positionStatus(position, state)),
    orders: state.orders.map((order) => ({ ...order })),
    locks: state.locks.map(({ rule, kind, symbol, since, until, reason }) => {
      return { rule, kind, symbol, since: isoOf(since), until: until === null ? null : isoOf(until), reason };
    }),
    enforcing: [...new Map(work.map(({ rule, reason }) => [rule, { rule, reason }])).values()],
    rules: rules.map((rule) => ruleStatus(rule, state)),
  };
}
