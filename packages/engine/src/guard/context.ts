import type { Broker, Clock } from '@riskrail/core';
import type { ConnectionWatch } from '../output/connection-watch.js';
import type { Reporter } from '../output/reporter.js';

/** What every part of one run shares. */
export interface Context {
  readonly broker: Broker;
  readonly clock: Clock;
  readonly reporter: Reporter;
  readonly connections: ConnectionWatch;
}
