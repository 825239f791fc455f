/** Compares what positions risk at their stops with a limit per trade and with the account's room. */
import {
  type AccountState,
  addMoney,
  formatMoney,
  type Rule,
  roomForStops,
  type StopRisk,
} from '@riskrail/core';
import { holding } from './sizes.js';

/** Reaching a daily limit breaks it, so the risk must stay this far short of the room. */
const SHORT_OF = 0.0001;

export interface StopLimits {
  readonly maxPerTrade?: number;
  readonly withinRoom: boolean;
}

export interface Excess extends StopRisk {
  /** The most that the position may risk. */
  readonly allowed: number;
  /** The limit that it is past, as the end of a sentence. */
  readonly limit: string;
}

function securedBy(risks: readonly StopRisk[]): number {
  return risks.reduce((total, risk) => addMoney(total, risk.secured), 0);
}

/** Infinite when the room is not judged, and null while it is unknown. */
export function roomOf(
  state: AccountState,
  risks: readonly StopRisk[],
  limits: StopLimits,
  rules: readonly Rule[],
): number | null {
  return limits.withinRoom ? roomForStops(state, rules, securedBy(risks)) : Number.POSITIVE_INFINITY;
}

/** The positions that risk too much. What the room cannot hold comes off the last of them first. */
export function excessesOf(risks: readonly StopRisk[], limits: StopLimits, room: number): Excess[] {
  const { maxPerTrade = Number.POSITIVE_INFINITY } = limits;
  let total = risks.reduce((sum, { dollars }) => addMoney(sum, Math.min(dollars, maxPerTrade)), 0);
  const excesses: Excess[] = [];
  for (const risk of risks.toReversed()) {
    const capped = Math.min(risk.dollars, maxPerTrade);
    const others = addMoney(total, -capped);
    const allowed = Math.min(capped, Math.max(0, room - others - SHORT_OF));
    total = addMoney(others, allowed);
    if (risk.dollars <= allowed) continue;
    const limit =
      allowed < capped
        ? `it must stay under the ${formatMoney(Math.max(0, room - others))} left before a loss limit`
        : `the limit is ${formatMoney(maxPerTrade)}`;
    excesses.push({ ...risk, allowed, limit });
  }
  return excesses;
}

export function describeExcess({ position, dollars, limit }: Excess, verb: string): string {
  return `The stop on ${holding(position)} ${verb} ${formatMoney(dollars)}; ${limit}`;
}
