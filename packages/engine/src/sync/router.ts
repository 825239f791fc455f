import type { BrokerEvent, Trade } from '@riskrail/core';
import type { Context } from '../guard/context.js';
import type { Poller } from './poller.js';
import type { Roster } from './roster.js';
import type { SessionKeeper } from './session-keeper.js';

const ROWS: readonly BrokerEvent['type'][] = ['account', 'position', 'order', 'trade'];

/** Takes each of the broker's events to the account, or the part of the engine, that it concerns. */
export class Router {
  readonly #context: Context;
  readonly #roster: Roster;
  readonly #poller: Poller;
  readonly #sessions: SessionKeeper;
  #onUserStream = (): void => {};
  #followsStreams = true;

  constructor(context: Context, roster: Roster, poller: Poller, sessions: SessionKeeper) {
    this.#context = context;
    this.#roster = roster;
    this.#poller = poller;
    this.#sessions = sessions;
  }

  readonly route = (event: BrokerEvent): void => {
    if (event.type === 'quote') {
      this.#roster.feeds.onQuote(event.quote);
      return;
    }
    const { clock, connections, reporter } = this.#context;
    const { byId } = this.#roster;
    const at = clock.now();
    switch (event.type) {
      case 'account':
        byId.get(event.account.id)?.dispatch({ type: 'account.updated', at, account: event.account });
        break;
      case 'position': {
        const { position } = event;
        byId.get(position.accountId)?.dispatch({ type: 'position.updated', at, position });
        break;
      }
      case 'order':
        byId.get(event.order.accountId)?.dispatch({ type: 'order.updated', at, order: event.order });
        break;
      case 'trade':
        this.#onTrade(event.trade, at);
        break;
      case 'unreadable': {
        const { source, message } = event;
        if (reporter.isDue(`unreadable ${source}`)) reporter.anomaly('warning', 'unreadable_row', message);
        if (source === 'user') this.#poller.reconcile();
        break;
      }
      case 'stream':
        if (this.#followsStreams) this.#onStream(event);
        break;
      case 'session':
        if (event.change === 'login') this.#sessions.noteLogin();
        else if (this.#followsStreams) this.#onNotice();
        break;
      case 'clock':
        connections.noteClock(event.offsetMs);
        break;
    }
    if (ROWS.includes(event.type)) this.#sessions.noteRow();
  };

  /** Resolves at the next word on the user stream's state. */
  userStreamReported(): Promise<void> {
    return new Promise((resolve) => {
      this.#onUserStream = resolve;
    });
  }

  /** Rows still get through, for the closes in flight. A stream that goes down from now on is no news. */
  windDown(): void {
    this.#followsStreams = false;
  }

  #onTrade(trade: Trade, at: number): void {
    const { connections, reporter } = this.#context;
    const guard = this.#roster.byId.get(trade.accountId);
    if (!guard) return;
    // An opening trade is sent again when its lot closes, under its old time.
    const isFresh = trade.profitAndLoss !== null && trade.id > guard.state.ledger.lastTradeId;
    guard.dispatch({ type: 'trade.executed', at, trade });
    if (isFresh)
      reporter.timed('event_lag', Math.max(0, connections.gatewayNow() - trade.at), trade.accountId);
  }

  #onNotice(): void {
    const message =
      'The gateway reports another session of this login, as after a sign-in to the platform. Guarding goes on.';
    this.#context.reporter.anomaly('info', 'session_notice', message);
    this.#poller.reconcile();
  }

  #onStream(event: Extract<BrokerEvent, { type: 'stream' }>): void {
    const { connections } = this.#context;
    const wasUp = connections.streams[event.stream] === 'up';
    connections.noteStream(event);
    this.#sessions.noteStream(event);
    if (event.stream === 'market') {
      if (wasUp && event.state !== 'up') this.#roster.feeds.dropMarks();
      return;
    }
    if (wasUp || event.state === 'up') this.#poller.reconcile();
    this.#onUserStream();
  }
}
