import type { Broker, Rows } from '@riskrail/core';
import type { GatewayResult } from '../api/errors.js';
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
  return {
    connect: (listener) => link.connect(listener),
    watchAccounts: (accountIds) => link.watchAccounts(accountIds),
    watchQuotes: (contractId) => link.watchQuotes(contractId),
    refreshAccount: (accountId) => link.refreshAccount(accountId),
    refreshQuotes: (contractId) => link.refreshQuotes(contractId),
    keepWarm: (connections) => link.warmer.keep(connections),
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
    positions: (accountId, priority) => reads.positions(accountId, link.context(priority)),
    openOrders: (accountId, priority) =>
      mapRows(reads.openOrders(accountId, link.context(priority)), coreOrder),
    recentOrders: (accountId, since, priority) =>
      mapRows(reads.searchOrders(accountId, { since }, link.context(priority)), coreOrder),
    trades: (accountId, since, priority) => reads.trades(accountId, { since }, link.context(priority)),
    lastPrice: (contractId) => reads.lastPrice(contractId, link.context('verify')),

    closePosition: (accountId, contractId, size) =>
      size === undefined
        ? writes.close(accountId, contractId, link.context('exit'))
        : writes.reduce(accountId, contractId, size, link.context('exit')),
    cancelOrder: (accountId, orderId) => writes.cancel(accountId, orderId, link.context('exit')),
    modifyOrder: (accountId, orderId, change, priority) =>
      writes.modify(accountId, orderId, change, link.context(priority)),
    placeOrder: (order, priority) => writes.place(order, link.context(priority)),
  };
}
