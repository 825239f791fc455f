import type { RiskEvent, RiskEventType, Severity } from '@riskrail/core';
import type { DaemonStatus } from './daemon-status.js';

/** The day's P&L from this moment until the next point. `total` is null while a position has no price. */
export type CurvePoint = readonly [at: number, realized: number, total: number | null];

export interface CurveUpdate {
  readonly accountId: number;
  /** How many of the points already sent stay. `points` follow them. */
  readonly keep: number;
  readonly points: readonly CurvePoint[];
}

export interface TimelineEntry {
  readonly at: number;
  readonly type: RiskEventType;
  readonly severity: Severity;
  readonly accountId: number | null;
  /** One of the trader's own orders, fills or positions. */
  readonly isRoutine: boolean;
  readonly text: string;
}

/** The trader's own doings, which would bury Riskrail's if they were always shown. */
export function isRoutine({ type, severity }: RiskEvent): boolean {
  return severity === 'info' && /^(position|order|trade)\./.test(type);
}

/** One message of the dashboard's stream. One is sent at least every second. */
export interface Frame {
  /** Allows a lock and a flatten, and nothing else. */
  readonly token: string;
  readonly status: DaemonStatus;
  readonly curves: readonly CurveUpdate[];
  /** Oldest first. Null when it has not changed. */
  readonly timeline: readonly TimelineEntry[] | null;
}
