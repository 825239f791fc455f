import type { Broker, Clock } from '@riskrail/core';
import type { Connections } from './connections.js';
import type { Reporter } from './reporter.js';

/** What every part of one run shares. */
export interface Context {
  readonly broker: Broker;
  readonly clock: Clock;
  readonly reporter: Reporter;
  readonly connections: Connections;
}
