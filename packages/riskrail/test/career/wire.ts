/** A `Broker` on the venue with no sockets, so that a month costs no more than its trading. */
import {
  type Broker,
  type BrokerError,
  type BrokerEvent,
  builtInInstrument,
  type Clock,
} from '@riskrail/core';
import { err, ok, type Result } from 'neverthrow';
import type { VenueOrder } from '../../../simulator/src/venue/records.js';
import type { Venue } from '../../../simulator/src/venue/venue.js';
import { gatewayError } from '../../../transport/src/api/errors.js';
import { parseUserEvents, USER_EVENTS } from '../../../transport/src/wire/hub-events.js';
import { accountRow, coreAccount, coreOrder } from '../../../transport/src/wire/rows.js';

const ONE_WAY_MS = 20;
const LONG_READ_MS = 7 * 86_400_000;

export interface Wire {
  readonly broker: Broker;
  sendQuote(contractId: string): void;
}

export function wireTo(venue: Venue, clock: Clock, isHistoryDown: () => boolean): Wire {
  let listener: (event: BrokerEvent) => void = () => {};
  let stopListening = () => {};
  const quoteOf = (contractId: string) => ({ contractId, ...venue.prices(contractId), at: clock.now() });
  const orderOf = (order: VenueOrder) => ({ ...order, tag: order.customTag });
  const call = <Value>(serve: () => Result<Value, BrokerError>) =>
    new Promise<Result<Value, BrokerError>>((resolve) => clock.after(ONE_WAY_MS, () => resolve(serve())));
  const read = <Row>(accountId: number, list: () => Row[]) =>
    call(() =>
      venue.accountIds().includes(accountId)
        ? ok({ rows: list(), complete: true })
        : err(gatewayError('account_not_found')),
    );
  const unexpected = async () => {
    throw new Error('No preset places, moves or cancels an order here');
  };

  const broker: Broker = {
    async connect(onEvent) {
      listener = onEvent;
      stopListening = venue.onUserEvent(({ target, arguments: [payload] }) => {
        for (const row of parseUserEvents(USER_EVENTS[target], payload).rows) {
          if (row.type === 'order') onEvent({ type: 'order', order: coreOrder(row.order) });
          else onEvent(row.type === 'account' ? { type: 'account', account: coreAccount(row.account) } : row);
        }
      });
      for (const stream of ['user', 'market'] as const)
        clock.after(2 * ONE_WAY_MS, () =>
          onEvent({ type: 'stream', stream, state: 'up', reason: null, failures: 0 }),
        );
      return ok();
    },
    async disconnect() {
      stopListening();
      listener = () => {};
    },
    watchAccounts() {},
    watchQuotes: () => () => {},
    refreshAccount() {},
    refreshQuotes() {},
    keepWarm() {},
    budget: () => ({ limit: 200, windowMs: 60_000, remaining: 200, remainingForReads: 120 }),
    accounts: () =>
      call(() => {
        const { accounts } = venue.call('Account/search', { onlyActiveAccounts: false });
        return ok({
          rows: (accounts as unknown[]).map((row) => coreAccount(accountRow.parse(row))),
          complete: true,
        });
      }),
    async instrument(contractId) {
      const instrument = builtInInstrument(contractId);
      return instrument ? ok(instrument) : err(gatewayError('contract_not_found'));
    },
    positions: (id) => read(id, () => venue.positions(id)),
    openOrders: (id) => read(id, () => venue.workingOrders(id).map(orderOf)),
    recentOrders: (id, since) =>
      read(id, () =>
        venue
          .orders(id)
          .filter(({ createdAt }) => createdAt >= since)
          .map(orderOf),
      ),
    trades: (id, since) =>
      isHistoryDown() && clock.now() - since > LONG_READ_MS
        ? call(() => err(gatewayError('server_error')))
        : read(id, () =>
            venue
              .trades(id)
              .filter(({ at }) => at >= since)
              .reverse(),
          ),
    lastPrice: (contractId) => call(() => ok(quoteOf(contractId))),
    closePosition: (accountId, contractId, size) =>
      call(() => {
        const name = size === undefined ? 'Position/closeContract' : 'Position/partialCloseContract';
        return venue.call(name, { accountId, contractId, size }).success
          ? ok()
          : err(gatewayError('no_position'));
      }),
    cancelOrder: unexpected,
    modifyOrder: unexpected,
    placeOrder: unexpected,
  };
  return { broker, sendQuote: (contractId) => listener({ type: 'quote', quote: quoteOf(contractId) }) };
}
