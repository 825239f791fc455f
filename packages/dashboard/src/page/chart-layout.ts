import type { RuleStatus } from '@riskrail/engine';
import type { CurvePoint } from '../api/frame.js';

const SHORTEST_SPAN_MS = 60_000;
const SMALLEST_RANGE_DOLLARS = 50;
const PADDING_SHARE = 0.12;
const TIME_STEPS_MS = [0.25, 0.5, 1, 2, 5, 10, 15, 30, 60, 120, 240, 480].map((minutes) => minutes * 60_000);

export interface LimitLine {
  readonly label: string;
  readonly pnl: number;
}

export interface Range {
  readonly from: number;
  readonly to: number;
}

/** The P&L figures at which rules break, highest first. Rules that break at the same figure share a line. */
export function limitLines(rules: readonly RuleStatus[]): LimitLine[] {
  const labels = new Map<number, string[]>();
  for (const { atPnl, label } of rules.flatMap((rule) => rule.usage)) {
    if (atPnl !== undefined) labels.set(atPnl, [...(labels.get(atPnl) ?? []), label]);
  }
  return [...labels].map(([pnl, names]) => ({ pnl, label: names.join(', ') })).sort((a, b) => b.pnl - a.pnl);
}

export function timeRange(points: readonly CurvePoint[], now: number): Range {
  const to = Math.max(now, points.at(-1)?.[0] ?? now);
  // A curve begins shortly before its first move: hours of waiting would squeeze the trading into a corner.
  const firstMoveAt = points.find(([, realized, total]) => realized !== 0 || total !== 0)?.[0] ?? to;
  return { from: to - Math.max((to - firstMoveAt) * 1.04, SHORTEST_SPAN_MS), to };
}

/** Holds zero, the curve, the nearest loss limit, and a target within reach. More would flatten the curve. */
export function pnlRange(points: readonly CurvePoint[], limits: readonly LimitLine[]): Range {
  const values = points.flatMap(([, realized, total]) => [realized, total ?? realized]);
  const low = Math.min(0, limits.find((limit) => limit.pnl < 0)?.pnl ?? 0, ...values);
  const best = Math.max(0, ...values);
  const target = limits.findLast((limit) => limit.pnl > best)?.pnl ?? best;
  const high = target - best <= best - low ? target : best;
  const padding = Math.max(high - low, SMALLEST_RANGE_DOLLARS) * PADDING_SHARE;
  return { from: low - padding, to: high + padding };
}

export function pnlTicks(range: Range, most: number): number[] {
  const rough = (range.to - range.from) / most;
  const power = 10 ** Math.floor(Math.log10(rough));
  return multiplesIn(range, power * ([1, 2, 2.5, 5].find((factor) => factor * power >= rough) ?? 10));
}

export function timeTicks(range: Range, most: number): number[] {
  const rough = (range.to - range.from) / most;
  return multiplesIn(range, TIME_STEPS_MS.find((step) => step >= rough) ?? rough);
}

function multiplesIn({ from, to }: Range, step: number): number[] {
  const first = Math.ceil(from / step);
  return Array.from({ length: Math.floor(to / step) - first + 1 }, (_, index) => (first + index) * step);
}

/** Maps a range onto pixels. */
export function scale({ from, to }: Range, start: number, end: number): (value: number) => number {
  return (value) => Math.round((start + ((value - from) / (to - from)) * (end - start)) * 10) / 10;
}

/** An SVG path that holds each level until the next, with a gap where one is unknown. */
export function stepPath(steps: readonly (readonly [x: number, y: number | null])[], endX: number): string {
  return steps
    .map(([x, y], index) => {
      if (y === null) return '';
      const joined = (steps[index - 1]?.[1] ?? null) !== null;
      return `${joined ? `V${y}` : `M${x} ${y}`}H${steps[index + 1]?.[0] ?? endX}`;
    })
    .join('');
}
