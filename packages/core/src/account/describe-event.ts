import { formatMoney } from '../market/money.js';
import { symbolOf } from '../market/symbols.js';
import type { Order, Trade } from './records.js';
import type { AskedOrder, LockSummary, PositionSummary, RiskEvent } from './risk-event.js';
import { ruleTitle } from './rule-titles.js';

const CONNECTION_NAMES = { rest: 'the gateway', user: 'the account stream', market: 'the quote stream' };

const ORDER_VERBS = {
  'order.placed': 'placed',
  'order.updated': 'changed',
  'order.partially_filled': 'partly filled',
  'order.filled': 'filled',
  'order.cancelled': 'cancelled',
  'order.rejected': 'rejected',
  'order.expired': 'expired',
};

/**
 * What happened, in a sentence or two for the trader. It leaves out the time and the account, which each screen shows
 * in its own way. The text may hold whatever the gateway or a host sent, so escape it for where it goes.
 */
export function describeEvent(event: RiskEvent): string {
  switch (event.type) {
    case 'position.opened':
      return `Opened ${describePosition(event.position)}.`;
    case 'position.updated':
      return `Now ${describePosition(event.position)}.`;
    case 'position.closed':
      return `Closed ${describeSize(event.previousSize)} ${event.position.symbol}.`;
    case 'order.placed':
    case 'order.updated':
    case 'order.partially_filled':
    case 'order.filled':
    case 'order.cancelled':
    case 'order.rejected':
    case 'order.expired':
      return `Order ${ORDER_VERBS[event.type]}: ${describeOrder(event.order)}.`;
    case 'order.refused':
      return describeRefusal(event);
    case 'order.sent':
      return `${event.by} asked to ${event.request} ${describeAsked(event.order)}: ${event.outcome.replaceAll('_', ' ')}.`;
    case 'trade.executed':
      return `Fill: ${describeTrade(event.trade)}.`;
    case 'trade.voided':
      return `Fill voided: ${describeTrade(event.trade)}.`;
    case 'quote.updated':
      return `${symbolOf(event.quote.contractId)} quoted at ${event.quote.last ?? event.quote.bid ?? event.quote.ask}.`;
    case 'account.updated':
      return describeAccount(event);
    case 'pnl.updated':
      return `Realized ${formatMoney(event.realized)}, open ${event.open === null ? 'unknown' : formatMoney(event.open)}.`;
    case 'rule.violated':
      return event.mode === 'observe'
        ? `Breach of ${ruleTitle(event.rule)} (observing, so nothing is done): ${sentence(event.reason)}`
        : `Breach of ${ruleTitle(event.rule)}: ${sentence(event.reason)}`;
    case 'rule.warning':
      return `Warning from ${ruleTitle(event.rule)}: ${sentence(event.reason)}`;
    case 'enforcement.started':
      return `Enforcing ${subjectOf(event)}: ${sentence(event.reason)}`;
    case 'enforcement.completed':
      return `Enforced ${subjectOf(event)}, confirmed by the gateway after ${describeDuration(event.durationMs)}.`;
    case 'enforcement.failed':
      return `Cannot enforce ${subjectOf(event)}: ${sentence(event.message)}`;
    case 'lock.started':
      return `${describeLock(event.lock)} ${describeEnd(event.lock, event.at)} (${ruleTitle(event.rule)}): ${sentence(event.reason)}`;
    case 'lock.ended':
      return `${describeLock(event.lock)} (${ruleTitle(event.rule)}) ${describeRelease(event.by)}.`;
    case 'daily_loss.reached':
      return `Daily loss limit reached: ${formatMoney(event.value)} against ${formatMoney(event.limit)}.`;
    case 'drawdown.alert':
      return `Drawdown limit reached: ${formatMoney(event.value)} against ${formatMoney(event.limit)}.`;
    case 'day.reset':
      return `Trading day ${event.date} has begun. ${event.previousDate} ended at ${formatMoney(event.realizedPnl)}.`;
    case 'system.started':
      return `Guarding ${event.accountIds.length === 1 ? 'account' : 'accounts'} ${event.accountIds.join(', ')}.`;
    case 'connection.lost':
      return sentence(event.message);
    case 'connection.restored':
      return `Connected to ${CONNECTION_NAMES[event.connection]} again.`;
    case 'advisor.alert':
      return `${event.advisor} says: ${sentence(event.message)}`;
    case 'enforcement.recovered':
    case 'system.stopped':
    case 'system.error':
    case 'latency.warning':
    case 'pattern.detected':
    case 'anomaly.detected':
      return sentence(event.message);
  }
}

/** A span in its two largest units, such as `45 ms`, `90 s`, `15 min` or `2 h 5 min`. */
export function describeDuration(ms: number): string {
  if (ms < 1000) return `${Math.max(0, Math.round(ms))} ms`;
  const seconds = Math.round(ms / 1000);
  if (seconds < 120) return `${seconds} s`;
  const minutes = Math.round(seconds / 60);
  if (minutes < 60) return `${minutes} min`;
  const hours = Math.floor(minutes / 60);
  if (hours < 48) return minutes % 60 === 0 ? `${hours} h` : `${hours} h ${minutes % 60} min`;
  const days = Math.floor(hours / 24);
  return hours % 24 === 0 ? `${days} days` : `${days} days ${hours % 24} h`;
}

function subjectOf({ rule }: { readonly rule: string }): string {
  return rule === 'manual' ? 'your request' : ruleTitle(rule);
}

function sentence(text: string): string {
  return /[.!?]$/.test(text) ? text : `${text}.`;
}

function describeSize(size: number): string {
  return `${size < 0 ? 'short' : 'long'} ${Math.abs(size)}`;
}

function describePosition({ size, symbol, averagePrice }: PositionSummary): string {
  // An average of several fills can run to a dozen decimals.
  return `${describeSize(size)} ${symbol} at ${Number(averagePrice.toFixed(7))}`;
}

function describeOrder(order: Order): string {
  const text = `${order.side} ${order.size} ${symbolOf(order.contractId)} ${order.type.replace('_', ' ')}`;
  const price = order.stopPrice ?? order.limitPrice;
  return price === null ? text : `${text} at ${price}`;
}

function describeAsked({ id, side, size, contractId, type, stopPrice, limitPrice }: AskedOrder): string {
  const price = stopPrice ?? limitPrice;
  const words = [
    id !== undefined && `order ${id}`,
    side,
    size,
    contractId && symbolOf(contractId),
    type?.replace('_', ' '),
    price !== undefined && `at ${price}`,
  ];
  return words.filter(Boolean).join(' ') || 'an order';
}

function describeRefusal({ order, by, count, rule, reason }: RiskEvent<'order.refused'>): string {
  const whose = by === null ? '' : ` from ${by}`;
  const times = count > 1 ? `, ${count} times` : '';
  return `Refused ${describeAsked(order)}${whose}${times}${rule ? ` (${ruleTitle(rule)})` : ''}: ${sentence(reason)}`;
}

/** Refusals with the same key are repeats, which are shown as one. */
export function refusalKey({ accountId, by, code, rule, order }: RiskEvent<'order.refused'>): string {
  return JSON.stringify([accountId, by, code, rule, order.contractId]);
}

function describeTrade(trade: Trade): string {
  const verb = trade.side === 'buy' ? 'bought' : 'sold';
  const text = `${verb} ${trade.size} ${symbolOf(trade.contractId)} at ${trade.price}`;
  return trade.profitAndLoss === null
    ? text
    : `${text}, for ${formatMoney(trade.profitAndLoss)} before costs`;
}

function describeAccount(event: RiskEvent<'account.updated'>): string {
  if (event.canTrade !== event.previousCanTrade && event.canTrade !== null) {
    return event.canTrade ? 'The gateway allows trading.' : 'The gateway has switched trading off.';
  }
  return event.balance === null ? 'Account updated.' : `Balance ${formatMoney(event.balance)}.`;
}

function describeLock({ kind, symbol }: LockSummary): string {
  const name = kind === 'lockout' ? 'Lockout' : 'Cooldown';
  return symbol === null ? name : `${name} in ${symbol}`;
}

function describeEnd({ until }: LockSummary, at: number): string {
  return until === null ? 'with no set end' : `for ${describeDuration(until - at)}`;
}

function describeRelease(by: string): string {
  if (by === 'time') return 'has run out';
  return by === 'rule' ? 'has ended, as its cause is gone' : `was lifted by ${by}`;
}
