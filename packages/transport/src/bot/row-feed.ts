import type { Stream } from '@riskrail/core';
import type { Parts } from '../broker/parts.js';
import type { Hub } from '../hubs/hub.js';

/** Takes what arrives on hub connections that the bot itself keeps. See the option `fedHubs`. */
export interface RowFeed {
  /** Takes a hub event by its name, such as `GatewayUserTrade`, with its arguments as they came. Others are ignored. */
  event(name: string, ...args: unknown[]): void;
  /** Says that the hub is connected and subscribed. Call it after every reconnect, and the accounts are read again. */
  up(hub: Stream): void;
  /** Says that the hub's connection is lost. The manager polls meanwhile. */
  down(hub: Stream, reason?: string): void;
}

export function rowFeed({ userHub, marketHub }: Parts): RowFeed {
  const hubs = new Map([
    ['user', userHub.hub],
    ['market', marketHub.hub],
  ]);

  function fed(name: string): Hub {
    const hub = hubs.get(name);
    if (!hub?.isFed)
      throw new TypeError(`The ${name} hub is not fed. List it in the fedHubs option of projectX.`);
    return hub;
  }

  return {
    event(name, first, second) {
      for (const [hubName, hub] of hubs) if (hub.handles(name)) fed(hubName).feed(name, first, second);
    },
    up: (hub) => fed(hub).setFedState(null),
    down: (hub, reason) => fed(hub).setFedState(reason || "The bot's connection to this hub is down."),
  };
}
