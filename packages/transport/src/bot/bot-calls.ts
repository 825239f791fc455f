import { setMaxListeners } from 'node:events';
import { err, ok } from 'neverthrow';
import { type GatewayResult, gatewayError } from '../api/errors.js';
import type { Parts } from '../broker/parts.js';
import type { CallOptions, RestApi } from '../rest/api.js';
import type { CallContext, Patience } from '../rest/caller.js';
import { isAborted, unlessAborted } from '../timing/waiting.js';
import { calls } from '../wire/calls.js';

const PATIENCE: Patience = {
  queueMs: 10_000,
  timeoutMs: 15_000,
  retryDelaysMs: [250, 1_000],
  retryOn: ['network', 'timeout', 'server_error', 'rate_limited'],
};

function asExit(context: CallContext): CallContext {
  return { ...context, priority: 'exit', share: 'bot_exit' };
}

/** The REST calls of a bot: paid from the bots' share of the budget, and untouched by the risk manager's stop. */
export class BotCalls {
  readonly api: RestApi;
  inFlight = 0;
  #shutdown = new AbortController();

  constructor(parts: Parts) {
    this.api = this.#describe(parts);
  }

  abortAll(): void {
    this.#shutdown.abort();
    this.#shutdown = new AbortController();
  }

  async #run<Value>(
    options: CallOptions | undefined,
    work: (context: CallContext) => GatewayResult<Value>,
  ): GatewayResult<Value> {
    const signals = options?.signal ? [this.#shutdown.signal, options.signal] : [this.#shutdown.signal];
    if (isAborted(signals)) return err(gatewayError('aborted'));
    // Any number of calls may share a signal, and each removes its listener.
    setMaxListeners(0, ...signals);
    this.inFlight += 1;
    try {
      return await work({ priority: 'normal', signals, patience: PATIENCE, share: 'bot' });
    } finally {
      this.inFlight -= 1;
    }
  }

  #describe({ line, session, caller, reads, writes }: Parts): RestApi {
    const run = this.#run.bind(this);
    /** The session's own requests do not queue, so a bot may start one only while reads have room. */
    const authenticate = async (
      request: () => GatewayResult<unknown>,
      { signals }: CallContext,
    ): GatewayResult<void> => {
      if (line.budget.remaining('normal') === 0) return err(gatewayError('rate_limited'));
      const result = await unlessAborted(request(), signals);
      return result ? result.map(() => undefined) : err(gatewayError('aborted'));
    };
    const logOut = async (context: CallContext): GatewayResult<void> => {
      if (session.token === null) return ok();
      return (await caller.call(calls.logout, {}, context)).map(() => session.forget());
    };
    return {
      auth: {
        login: (options) => run(options, (context) => authenticate(() => session.logIn(), context)),
        renew: (options) => run(options, (context) => authenticate(() => session.renew(), context)),
        logout: (options) => run(options, logOut),
      },
      accounts: {
        list: (options) => run(options, (context) => reads.accounts(options?.onlyActive ?? false, context)),
      },
      contracts: {
        front: (symbol, options) => run(options, (context) => reads.frontContract(symbol, context)),
        get: (contractId, options) => run(options, (context) => reads.contract(contractId, context)),
        search: (text, options) => run(options, (context) => reads.searchContracts(text, context)),
        available: (options) => run(options, (context) => reads.availableContracts(context)),
      },
      history: { bars: (query, options) => run(options, (context) => reads.bars(query, context)) },
      orders: {
        place: (order, options) => run(options, (context) => writes.place(order, context)),
        modify: (accountId, orderId, change, options) =>
          run(options, (context) => writes.modify(accountId, orderId, change, context)),
        cancel: (accountId, orderId, options) =>
          run(options, (context) => writes.cancel(accountId, orderId, asExit(context))),
        get: (accountId, orderId, options) =>
          run(options, (context) => reads.order(accountId, orderId, context)),
        open: (accountId, options) => run(options, (context) => reads.openOrders(accountId, context)),
        search: (accountId, period, options) =>
          run(options, (context) => reads.searchOrders(accountId, period, context)),
        query: (accountId, query = {}, options = {}) =>
          run(options, (context) => reads.queryOrders(accountId, query, context)),
      },
      positions: {
        open: (accountId, options) => run(options, (context) => reads.positions(accountId, context)),
        close: (accountId, contractId, options) =>
          run(options, (context) => writes.close(accountId, contractId, asExit(context))),
        reduce: (accountId, contractId, size, options) =>
          run(options, (context) => writes.reduce(accountId, contractId, size, asExit(context))),
      },
      trades: {
        search: (accountId, period, options) =>
          run(options, (context) => reads.trades(accountId, period, context)),
      },
      ping: (options) => run(options, (context) => caller.ping(context)),
    };
  }
}
