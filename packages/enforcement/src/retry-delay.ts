import {
  type AccountState,
  type BrokerError,
  type Budget,
  marketSpellAt,
  type Priority,
  symbolIn,
} from '@riskrail/core';
import type { Attempt } from './attempts.js';
import type { Command } from './command.js';

/** Stops and targets change at most this often. */
export const ROUTINE_PACE_MS = 1_000;
/** After this many tries, a command that gets nowhere gives way when the budget is scarce. */
export const PATIENT_TRIES = 3;

const FIRST_RETRY_MS = 500;
const LONGEST_RETRY_MS = 4_000;
/** A slow reply shortens the wait after it, so that attempts stay within five seconds of each other. */
const LONGEST_GAP_MS = 4_500;
const SHUT_MARKET_RETRY_MS = 60_000;
const SCARCE_SHARE = 0.3;
const KEPT_FROM_STOPS = 0.1;

/** Whether one account's repeated attempts would now eat into what the others need for their polls and closes. */
export function isScarce(budget: Budget): boolean {
  return budget.remaining < budget.limit * SCARCE_SHARE;
}

/** A missing stop ranks above every other read and below the closes, so its read may take half of what is kept for them. */
export function priorityOfStopRead({ limit, remaining }: Budget): Priority {
  const left = remaining / limit;
  return left > KEPT_FROM_STOPS && left < SCARCE_SHARE ? 'exit' : 'verify';
}

function contractOf(command: Command): string {
  if (command.type === 'close') return command.position.contractId;
  return command.type === 'place' ? command.request.contractId : command.order.contractId;
}

/** How long to wait after a command's latest attempt, if it turns out not to have worked. */
export function retryDelayMs(
  state: AccountState,
  command: Command,
  error: BrokerError | null,
  { tries, lastAt }: Attempt,
  now: number,
): number {
  // The login's probe says when an exit goes again, and routine work has its own pace.
  if (error?.code === 'rate_limited') return 0;
  if (error?.retrySafe) {
    // A close is refused with no word of why, so the calendar has to say that the market is shut.
    const spell = marketSpellAt(symbolIn(state, contractOf(command)), now);
    const saysShut = error.code === 'market_closed';
    if (!spell.open && (saysShut || tries > 1)) return Math.min(SHUT_MARKET_RETRY_MS, spell.until - now);
    if (saysShut && now - spell.from > SHUT_MARKET_RETRY_MS) return SHUT_MARKET_RETRY_MS;
  }
  const leftOfGapMs = Math.max(FIRST_RETRY_MS, LONGEST_GAP_MS - Math.abs(now - lastAt));
  return Math.min(LONGEST_RETRY_MS, leftOfGapMs, FIRST_RETRY_MS * 2 ** (tries - 1));
}
