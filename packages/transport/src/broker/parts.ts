import type { Stream } from '@riskrail/core';
import { Diagnostics } from '../api/diagnostics.js';
import { defaultHubUrl, optionsSchema, type ProjectXOptions, parseOrThrow } from '../api/options.js';
import { FED, type HubOptions } from '../hubs/hub.js';
import { MarketHub } from '../hubs/market-hub.js';
import { UserHub } from '../hubs/user-hub.js';
import { Caller } from '../rest/caller.js';
import { Line } from '../rest/line.js';
import { LoginSession } from '../rest/login-session.js';
import { Reads } from '../rest/reads.js';
import { Writes } from '../rest/writes.js';

/** What a bot and the risk manager share: one token, one budget, one socket per hub. */
export interface Parts {
  readonly diagnostics: Diagnostics;
  readonly line: Line;
  readonly session: LoginSession;
  readonly caller: Caller;
  readonly reads: Reads;
  readonly writes: Writes;
  readonly userHub: UserHub;
  readonly marketHub: MarketHub;
}

export function assembleParts(options: ProjectXOptions): Parts {
  const { userName, apiKey, ...gateway } = parseOrThrow(optionsSchema, options, 'projectX options');
  const diagnostics = new Diagnostics(options, apiKey);
  const line = new Line(gateway.apiUrl, gateway.requestsPerMinute, diagnostics);
  const session = new LoginSession(
    { userName, apiKey, reloadApiKey: options.reloadApiKey },
    line,
    diagnostics,
  );
  const caller = new Caller(line, session, diagnostics);
  const reads = new Reads(caller, line.gatewayClock);
  const hubUrl = (hub: Stream): HubOptions['url'] =>
    gateway.fedHubs?.includes(hub) ? FED : (gateway[`${hub}HubUrl`] ?? defaultHubUrl(gateway.apiUrl, hub));
  return {
    diagnostics,
    line,
    session,
    caller,
    reads,
    writes: new Writes(caller, reads),
    userHub: new UserHub(hubUrl('user'), session, diagnostics),
    marketHub: new MarketHub(hubUrl('market'), session, diagnostics, line.gatewayClock),
  };
}
