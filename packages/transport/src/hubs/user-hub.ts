import type { Diagnostics } from '../api/diagnostics.js';
import type { TokenSource } from '../rest/login-session.js';
import { parseUserEvents, USER_EVENTS, type UserEvent } from '../wire/hub-events.js';
import { Hub, type HubOptions } from './hub.js';
import type { HubHandler } from './socket.js';
import { Subscribers } from './subscribers.js';
import type { Topic } from './topics.js';

/** The subscriptions that bring everything about one account. */
export function accountTopics(accountId: number): Topic[] {
  const perAccount = ['Orders', 'Positions', 'Trades'].map((rows) => ({
    subscribe: `Subscribe${rows}`,
    unsubscribe: `Unsubscribe${rows}`,
    key: accountId,
  }));
  return [{ subscribe: 'SubscribeAccounts', unsubscribe: 'UnsubscribeAccounts' }, ...perAccount];
}

export function accountIdOf(event: UserEvent): number {
  switch (event.type) {
    case 'account':
      return event.account.id;
    case 'position':
      return event.position.accountId;
    case 'order':
      return event.order.accountId;
    case 'trade':
      return event.trade.accountId;
  }
}

/** The user hub's rows, for every account that anyone has subscribed to. */
export class UserHub {
  readonly hub: Hub;
  /** Hears each row before any bot does, since a slow bot must not delay a close. */
  guard: ((event: UserEvent) => void) | null = null;
  readonly onEvent: Subscribers<UserEvent>;

  constructor(url: HubOptions['url'], tokens: TokenSource, diagnostics: Diagnostics) {
    const handlers: Record<string, HubHandler> = {};
    for (const [name, schema] of Object.entries(USER_EVENTS)) {
      handlers[name] = (payload) => {
        const { rows, problem } = parseUserEvents(schema, payload);
        for (const event of rows) this.guard?.(event);
        for (const event of rows) this.onEvent.emit(event);
        if (problem !== null) this.hub.reportUnreadable(name, problem);
      };
    }
    this.onEvent = new Subscribers(diagnostics);
    this.hub = new Hub({ name: 'user', url, tokens, diagnostics, handlers });
  }
}
