import type { Broker, JudgingClock } from '@riskrail/core';
import type { ConnectionWatch } from '../output/connection-watch.js';
import type { Reporter } from '../output/reporter.js';

/** What every part of one run shares. */
export interface Context {
  readonly broker: Broker;
  readonly clock: JudgingClock;
  readonly reporter: Reporter;
  readonly connections: ConnectionWatch;
  readonly isSecondLine: () => boolean;
}
