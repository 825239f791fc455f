import type { Broker, Priority, Rows, Spender } from '@riskrail/core';
import type { GatewayResult } from '../api/errors.js';
import type { CallContext } from '../rest/caller.js';
import { coreAccount, coreOrder } from '../wire/rows.js';
import type { BrokerLink } from './link.js';
import type { Parts } from './parts.js';

async function mapRows<From, To>(
  read: GatewayResult<Rows<From>>,
  convert: (row: From) => To,
): GatewayResult<Rows<To>> {
  return (await read).map(({ rows, complete }) => ({ rows: rows.map(convert), complete }));
}

/** The `Broker` methods, less `disconnect`, which has to know whether a bot still uses the client. */
export function brokerMethods({ line, reads, writes }: Parts, link: BrokerLink): Omit<Broker, 'disconnect'> {
  const reading = (priority: Priority, spender?: Spender): CallContext =>
    spender ? { ...link.context('normal'), share: 'bot_read' } : link.context(priority);
  const writing = (priority: Priority, spender?: Spender): CallContext =>
    spender
      ? { ...link.context(priority), share: priority === 'exit' ? 'bot_exit' : 'bot' }
      : link.context(priority);

  return {
    connect: (listener) => link.connect(listener),
    watchAccounts: (accountIds) => link.watchAccounts(accountIds),
    watchQuotes: (contractId) => link.watchQuotes(contractId),
    refreshAccount: (accountId) => link.refreshAccount(accountId),
    refreshQuotes: (contractId) => link.refreshQuotes(contractId),
    keepWarm: (connections) => link.warmer.keep(connections),
    now: () => (line.gatewayClock.isHeard ? line.gatewayClock.now() : null),
    budget: () => ({
      limit: line.budget.limit,
      windowMs: line.budget.windowMs,
      remaining: line.budget.remaining('exit'),
      remainingForReads: line.budget.remaining('normal'),
    }),

    accounts: (priority) => mapRows(reads.accounts(false, link.context(priority)), coreAccount),
    async instrument(contractId) {
      // An unpriced position escapes the loss limits, so this does not wait behind polls.
      const contract = await reads.contract(contractId, link.context('verify'));
      return contract.map(({ symbol, tickSize, tickValue }) => ({ contractId, symbol, tickSize, tickValue }));
    },
    positions: (accountId, priority, spender) => reads.positions(accountId, reading(priority, spender)),
    openOrders: (accountId, priority, spender) =>
      mapRows(reads.openOrders(accountId, reading(priority, spender)), coreOrder),
    recentOrders: (accountId, since, priority, spender) =>
      mapRows(reads.searchOrders(accountId, { since }, reading(priority, spender)), coreOrder),
    trades: (accountId, since, priority, spender) =>
      reads.trades(accountId, { since }, reading(priority, spender)),
    lastPrice: (contractId, spender) => reads.lastPrice(contractId, reading('verify', spender)),
    priceBefore: (contractId, at) => reads.priceBefore(contractId, at, link.context('verify')),

    closePosition: (accountId, contractId, size, spender) =>
      size === undefined
        ? writes.close(accountId, contractId, writing('exit', spender))
        : writes.reduce(accountId, contractId, size, writing('exit', spender)),
    cancelOrder: (accountId, orderId, spender) => writes.cancel(accountId, orderId, writing('exit', spender)),
    modifyOrder: (accountId, orderId, change, priority, spender) =>
      writes.modify(accountId, orderId, change, writing(priority, spender)),
    placeOrder: (order, priority, spender) => writes.place(order, writing(priority, spender)),
  };
}
