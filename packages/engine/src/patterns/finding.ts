import type { Execution, Json } from '@riskrail/core';

export interface Finding {
  readonly pattern: 'quick_reentry' | 'sizing_up' | 'adding_to_loser' | 'widening_stop' | 'fast_trading';
  /** The order that it is about. A pattern is reported once for each. */
  readonly orderId: number;
  readonly message: string;
  readonly evidence: Json;
}

/** Such as `12 s` or `4 min`. */
export function describeSpan(ms: number): string {
  return ms < 120_000 ? `${Math.round(ms / 1_000)} s` : `${Math.round(ms / 60_000)} min`;
}

export function isTradersEntry(execution: Execution): boolean {
  return execution.opened > 0 && !execution.ours;
}
