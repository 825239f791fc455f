import { addMoney, netResultOf, type RiskEvent, type Trade } from '@riskrail/core';
import type { Controls } from '../api/controls.js';
import type { DaemonStatus } from '../api/daemon-status.js';
import type { CurvePoint } from '../api/frame.js';

const MAX_POINTS = 1200;
/** Each keeps at most three points. */
const SLICES = 250;

interface Curve {
  readonly tradingDay: string;
  /** Only ever appended to. Any other change makes a new array, which is how a stream knows to send it whole. */
  points: CurvePoint[];
}

/** Each account's P&L through the trading day. Before this run began, only the stored fills are known. */
export class Curves {
  private readonly curves = new Map<number, Curve>();

  constructor(private readonly controls: Pick<Controls, 'todaysTrades'>) {}

  pointsOf(accountId: number): readonly CurvePoint[] | undefined {
    return this.curves.get(accountId)?.points;
  }

  /** Events catch the extremes that fall between two samples. */
  hear(event: RiskEvent): void {
    if (event.type === 'day.reset') this.curves.delete(event.accountId);
    if (event.type !== 'pnl.updated') return;
    const curve = this.curves.get(event.accountId);
    if (curve) append(curve, [event.at, event.realized, event.total]);
  }

  sample(status: DaemonStatus): void {
    for (const id of this.curves.keys()) {
      if (!status.accounts.some((account) => account.id === id)) this.curves.delete(id);
    }
    if (!status.running) return;
    for (const { id, tradingDay, realizedPnl, totalPnl } of status.accounts) {
      const known = this.curves.get(id);
      const curve = known?.tradingDay === tradingDay ? known : this.begin(id, tradingDay);
      append(curve, [Date.parse(status.at), realizedPnl, totalPnl]);
    }
  }

  private begin(accountId: number, tradingDay: string): Curve {
    const curve: Curve = { tradingDay, points: [] };
    this.curves.set(accountId, curve);
    void this.controls.todaysTrades(accountId).then((trades) => {
      const firstLiveAt = curve.points[0]?.[0] ?? Number.POSITIVE_INFINITY;
      curve.points = bounded([...stepsOf(trades.filter((trade) => trade.at < firstLiveAt)), ...curve.points]);
    });
    return curve;
  }
}

function append(curve: Curve, [at, realized, total]: CurvePoint): void {
  const last = curve.points.at(-1);
  if (last && last[1] === realized && last[2] === total) return;
  // The computer's clock can be set back.
  curve.points.push([Math.max(at, last?.[0] ?? at), realized, total]);
  curve.points = bounded(curve.points);
}

function stepsOf(trades: readonly Trade[]): CurvePoint[] {
  let realized = 0;
  return trades
    .filter((trade) => !trade.voided)
    .map((trade) => {
      realized = addMoney(realized, netResultOf(trade));
      return [trade.at, realized, realized];
    });
}

/** Thins a long curve to the low, high and last point of each slice of time, so the day's extremes survive. */
function bounded(points: CurvePoint[]): CurvePoint[] {
  if (points.length <= MAX_POINTS) return points;
  const startAt = points[0]?.[0] ?? 0;
  const sliceMs = ((points.at(-1)?.[0] ?? 0) - startAt + 1) / SLICES;
  const slices = new Map<number, { low: CurvePoint; high: CurvePoint; last: CurvePoint }>();
  for (const point of points) {
    const index = Math.floor((point[0] - startAt) / sliceMs);
    const slice = slices.get(index) ?? { low: point, high: point, last: point };
    if (pnlOf(point) < pnlOf(slice.low)) slice.low = point;
    if (pnlOf(point) > pnlOf(slice.high)) slice.high = point;
    slice.last = point;
    slices.set(index, slice);
  }
  const kept = new Set([...slices.values()].flatMap((slice) => [slice.low, slice.high, slice.last]));
  return points.filter((point, index) => index === 0 || kept.has(point));
}

function pnlOf([, realized, total]: CurvePoint): number {
  return total ?? realized;
}
