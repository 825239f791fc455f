/** The public events are the differences between two states, so they are the same whether a row or a read made them. */
import type { AccountEvent } from '../account/account-event.js';
import { findOrder, isClosingTask, positionIn } from '../account/holdings.js';
import type { Order, Trade } from '../account/records.js';
import type { LockSummary, RiskEvent } from '../account/risk-event.js';
import type { AccountState, Lock, Position, Task } from '../account/state.js';

interface TradeChange {
  readonly trade: Trade;
  readonly previous: Trade | undefined;
}

/** The trades that are new or amended. */
export function changedTrades(before: AccountState, after: AccountState): TradeChange[] {
  const earlier = before.ledger.recentTrades;
  const later = after.ledger.recentTrades;
  if (earlier === later) return [];
  let same = 0;
  while (same < earlier.length && earlier[same] === later[same]) same++;
  const known = new Map(earlier.slice(same).map((trade) => [trade.id, trade]));
  return later
    .slice(same)
    .map((trade) => ({ trade, previous: known.get(trade.id) }))
    .filter(({ trade, previous }) => trade !== previous);
}

function fromGateway(state: AccountState): {
  at: number;
  severity: 'info';
  source: 'gateway';
  accountId: number;
} {
  return { at: state.now, severity: 'info', source: 'gateway', accountId: state.id };
}

function tradeEvents(before: AccountState, after: AccountState): RiskEvent[] {
  return changedTrades(before, after).flatMap(({ trade, previous }): RiskEvent[] => {
    if (trade.voided && !previous?.voided)
      return [{ type: 'trade.voided', ...fromGateway(after), severity: 'warning', trade }];
    return previous ? [] : [{ type: 'trade.executed', ...fromGateway(after), trade }];
  });
}

function positionEvents(before: AccountState, after: AccountState): RiskEvent[] {
  if (before.positions === after.positions) return [];
  const events: RiskEvent[] = [];
  const tell = (
    type: `position.${'opened' | 'updated' | 'closed'}`,
    of: Position,
    size: number,
    previousSize: number,
  ): void => {
    const position = { contractId: of.contractId, symbol: of.symbol, size, averagePrice: of.averagePrice };
    events.push({ type, ...fromGateway(after), position, previousSize });
  };
  const continues = (first: Position, second: Position | undefined): second is Position =>
    first.id === second?.id && Math.sign(first.size) === Math.sign(second.size);

  for (const held of before.positions) {
    if (!continues(held, positionIn(after, held.contractId))) tell('position.closed', held, 0, held.size);
  }
  for (const position of after.positions) {
    const held = positionIn(before, position.contractId);
    if (!continues(position, held)) tell('position.opened', position, position.size, 0);
    else if (held.size !== position.size || held.averagePrice !== position.averagePrice) {
      tell('position.updated', position, position.size, held.size);
    }
  }
  return events;
}

function eventsOfOrder(state: AccountState, order: Order, previous: Order | undefined): RiskEvent[] {
  const fields = { ...fromGateway(state), order };
  const events: RiskEvent[] = previous ? [] : [{ type: 'order.placed', ...fields }];
  const { status } = order;
  if (status === 'filled' || status === 'cancelled' || status === 'expired' || status === 'rejected') {
    if (status !== previous?.status) events.push({ type: `order.${status}`, ...fields });
  } else if (order.filledSize > (previous?.filledSize ?? 0)) {
    events.push({ type: 'order.partially_filled', ...fields });
  } else if (previous) {
    events.push({ type: 'order.updated', ...fields });
  }
  return events;
}

function orderEvents(before: AccountState, after: AccountState): RiskEvent[] {
  if (before.orders === after.orders) return [];
  const revisions = after.ledger.orderRevisions;
  return [...after.ledger.endedOrders, ...after.orders]
    .filter((order) => revisions[order.id] === after.revision)
    .flatMap((order) => eventsOfOrder(after, order, findOrder(before, order.id)));
}

/** Changes to the account's own records. What the first read finds is history, and is not announced. */
export function recordEvents(before: AccountState, after: AccountState, event: AccountEvent): RiskEvent[] {
  const events: RiskEvent[] = [];
  if (after.day.start > before.day.start && event.type !== 'schedule.changed') {
    const days = { date: after.day.date, previousDate: before.day.date, realizedPnl: before.realizedPnl };
    events.push({ type: 'day.reset', ...fromGateway(after), source: 'engine', ...days });
  }
  if (after.canTrade !== before.canTrade || after.balance !== before.balance || after.name !== before.name) {
    const { name, balance, canTrade } = after;
    const severity = canTrade === false && before.canTrade !== false ? 'warning' : 'info';
    events.push({
      type: 'account.updated',
      ...fromGateway(after),
      severity,
      name,
      balance,
      canTrade,
      previousCanTrade: before.canTrade,
    });
  }
  if (!before.loaded) return events;
  return [
    ...events,
    ...orderEvents(before, after),
    ...tradeEvents(before, after),
    ...positionEvents(before, after),
  ];
}

function summaryOf({ rule, kind, symbol, since, until, reason }: Lock): LockSummary {
  return { rule, kind, symbol, since, until, reason };
}

export function lockEvents(before: AccountState, after: AccountState, endedBy: string): RiskEvent[] {
  if (before.locks === after.locks) return [];
  const twinIn = (state: AccountState, lock: Lock): Lock | undefined =>
    state.locks.find(
      (each) => each.rule === lock.rule && each.kind === lock.kind && each.symbol === lock.symbol,
    );
  const about = (
    lock: Lock,
  ): {
    at: number;
    source: 'enforcement';
    accountId: number;
    rule: string;
    reason: string;
    lock: LockSummary;
  } => {
    return {
      at: after.now,
      source: 'enforcement',
      accountId: after.id,
      rule: lock.rule,
      reason: lock.reason,
      lock: summaryOf(lock),
    };
  };
  const ended = before.locks.filter((lock) => !twinIn(after, lock));
  const started = after.locks.filter((lock) => isMoved(twinIn(before, lock), lock));
  return [
    ...ended.map(
      (lock): RiskEvent => ({ type: 'lock.ended', severity: 'info', ...about(lock), by: endedBy }),
    ),
    ...started.map((lock): RiskEvent => ({ type: 'lock.started', severity: 'warning', ...about(lock) })),
  ];
}

/** A rule may push its lock's end back a little on every event. That is no news. */
const MIN_ANNOUNCED_EXTENSION_MS = 2_000;

function isMoved(earlier: Lock | undefined, lock: Lock): boolean {
  if (!earlier || earlier.until === null || lock.until === null) return earlier?.until !== lock.until;
  return Math.abs(lock.until - earlier.until) > MIN_ANNOUNCED_EXTENSION_MS;
}

/** Each rule's oldest task that closes or cancels. */
function workOf(state: AccountState): Map<string, Task> {
  const work = new Map<string, Task>();
  for (const task of state.tasks) {
    if (isClosingTask(task) && !work.has(task.rule)) work.set(task.rule, task);
  }
  return work;
}

export function enforcementEvents(
  before: AccountState,
  after: AccountState,
  event: AccountEvent,
): RiskEvent[] {
  if (before.tasks === after.tasks) return [];
  const earlier = workOf(before);
  const later = workOf(after);
  const about = { at: after.now, source: 'enforcement', accountId: after.id } as const;
  const events: RiskEvent[] = [];
  for (const { rule, reason } of later.values()) {
    if (!earlier.has(rule))
      events.push({ type: 'enforcement.started', severity: 'warning', ...about, rule, reason });
  }
  for (const { rule, reason, since } of earlier.values()) {
    // Tasks that end on any other event were dropped with their lock, not done.
    if (later.has(rule) || event.type !== 'account.read') continue;
    events.push({
      type: 'enforcement.completed',
      severity: 'info',
      ...about,
      rule,
      reason,
      durationMs: after.now - since,
    });
  }
  return events;
}
