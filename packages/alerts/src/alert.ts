import type { RiskEvent, Severity } from '@riskrail/core';

/** One message, in plain text. */
export interface Alert {
  readonly severity: Severity;
  /** One line. */
  readonly title: string;
  readonly text: string;
  /** How many events it stands for. */
  readonly count: number;
  /** The latest of them. Null in a test alert. */
  readonly event: RiskEvent | null;
}

/** Why a message did not arrive. It holds nothing that the service or the config wrote, so it is safe to log. */
export interface SendFailure {
  readonly message: string;
  /** False when the same message would only be refused again. */
  readonly temporary: boolean;
  /** How long the service asked us to wait. */
  readonly retryAfterMs?: number;
}

/** Makes one attempt, and resolves to null when the service took the message. */
export type Send = (alert: Alert, signal: AbortSignal) => Promise<SendFailure | null>;

const RANKS: Record<Severity, number> = { debug: 0, info: 1, warning: 2, critical: 3 };

export function rankOf(severity: Severity): number {
  return RANKS[severity];
}

/** At most `length` UTF-16 units, never ending in half a character. */
export function shorten(text: string, length: number): string {
  if (text.length <= length) return text;
  return `${text.slice(0, length - 3).replace(/[\ud800-\udbff]$/, '')}...`;
}
