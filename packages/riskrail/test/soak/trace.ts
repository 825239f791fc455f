/** Short lines for the replay of one seed. Ids are cut to their last three digits. */
import { type AccountState, type BrokerEvent, isOwnCover, symbolOf } from '@riskrail/core';
import type { Write } from './broker.js';

export const short = (id: number) => `#${id % 1_000}`;

export function describeRow(row: BrokerEvent): string {
  switch (row.type) {
    case 'position':
      return `position ${short(row.position.id)} ${symbolOf(row.position.contractId)} ${row.position.size}`;
    case 'order':
      return `order ${short(row.order.id)} ${row.order.status}`;
    case 'trade':
      return `trade ${short(row.trade.id)} of order ${short(row.trade.orderId)}`;
    default:
      return row.type;
  }
}

export function describeWrite({ kind, accountId, contractId, orderId, size, stopPrice }: Write): string {
  const details = [orderId && short(orderId), size, stopPrice && `at ${stopPrice}`].filter(Boolean);
  return [kind, accountId, symbolOf(contractId), ...details].join(' ');
}

export function describeState({ positions, orders, tasks, locks, ledger }: AccountState): string {
  const parts = {
    holds: positions.map((each) => `${short(each.id)} ${each.symbol} ${each.size}`),
    orders: orders.map((each) => `${short(each.id)}${isOwnCover(each) ? '*' : ''}`),
    unmatched: Object.entries(ledger.tallies)
      .filter(([, tally]) => tally.lead !== null)
      .map(([contractId, tally]) => `${symbolOf(contractId)} ${tally.traded} by trades, ${tally.lead} leads`),
    locks: locks.map((lock) => `${lock.rule} ${lock.kind}`),
    tasks: tasks.map((task) => {
      if (task.type === 'cancel') return `cancel ${short(task.orderId)}`;
      return `${task.type} ${short(task.position.id)}${task.type === 'size' ? ` ${task.maxSize} ${task.rule}` : ''}`;
    }),
    closes: ledger.closes
      .filter((close) => !close.resolved)
      .map(
        (close) =>
          `${short(close.position.id)} ${close.outcome}${close.orderId ? ` as ${short(close.orderId)}` : ''}`,
      ),
  };
  const listed = Object.entries(parts).filter(([, items]) => items.length > 0);
  return listed.map(([name, items]) => `${name} [${items.join(', ')}]`).join(' ') || 'nothing';
}
