import type { AccountRef } from '@riskrail/engine';

export interface ReplayCommandOptions {
  readonly config: string;
  /** False when `config` is only the default. */
  readonly namesConfig: boolean;
  readonly preset?: string;
  readonly dailyLoss?: string;
  readonly account?: AccountRef;
  readonly balance?: string;
  readonly example?: boolean;
  readonly from?: string;
  readonly journal?: string;
  readonly dataDir?: string;
  readonly json?: boolean;
  readonly html?: string;
  readonly dateOrder?: 'mdy' | 'dmy';
  readonly timezone?: string;
  readonly decimal?: 'point' | 'comma';
}
