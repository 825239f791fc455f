import type { Broker, Clock, JudgingClock } from '@riskrail/core';
import type { LimitProbe } from '@riskrail/enforcement';
import type { ConnectionWatch } from '../output/connection-watch.js';
import type { Reporter } from '../output/reporter.js';
import type { Instruments } from './instruments.js';
import type { SetAside } from './set-aside.js';

/** What every part of one run shares. */
export interface Context {
  readonly broker: Broker;
  readonly clock: JudgingClock;
  /** It shows a sleep, through which the gateway's time may have stood still until its next reply. */
  readonly hostClock: Clock;
  readonly reporter: Reporter;
  readonly instruments: Instruments;
  readonly connections: ConnectionWatch;
  readonly isSecondLine: () => boolean;
  readonly probe: LimitProbe;
  readonly setAside: SetAside;
}
