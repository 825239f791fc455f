import { timeOfDay } from '@riskrail/core';
import type { AccountStatus } from '@riskrail/engine';
import type { JSX, RefObject } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { CurvePoint } from '../api/frame.js';
import {
  type LimitLine,
  limitLines,
  pnlRange,
  pnlTicks,
  scale,
  stepPath,
  timeRange,
  timeTicks,
} from './chart-layout.js';
import { shortMoney, signedMoney } from './format.js';

const HEIGHT = 236;
const TOP = 6;
const BOTTOM = HEIGHT - 22;
const AXIS_WIDTH = 58;
const TIME_LABEL_WIDTH = 90;
const LABEL_HEIGHT = 14;

interface Props {
  readonly account: AccountStatus;
  readonly points: readonly CurvePoint[];
  readonly now: number;
  readonly timezone: string;
}

/** The day's P&L against the figures at which rules break. */
export function Chart({ account, points, now, timezone }: Props): JSX.Element {
  const frame = useRef<HTMLElement>(null);
  const width = useWidth(frame);
  const [pointerX, setPointerX] = useState<number | null>(null);

  const right = Math.max(width - AXIS_WIDTH, TIME_LABEL_WIDTH);
  const limits = limitLines(account.rules);
  const times = timeRange(points, now);
  const pnls = pnlRange(points, limits);
  const x = scale(times, 0, right);
  const y = scale(pnls, BOTTOM, TOP);

  const curve: CurvePoint[] = [[times.from, 0, 0], ...points.filter(([at]) => at >= times.from)];
  const pathOf = (series: 1 | 2): string =>
    stepPath(
      curve.map((point) => [x(point[0]), point[series] === null ? null : y(point[series])]),
      right,
    );
  const total = curve.at(-1)?.[2] ?? null;
  const pointed = pointerX === null ? undefined : curve.findLast(([at]) => x(at) <= pointerX);
  const ticks = timeTicks(times, right / TIME_LABEL_WIDTH);
  const withSeconds = ticks.some((at) => at % 60_000 !== 0);

  return (
    <figure class="chart" ref={frame}>
      <svg
        height={HEIGHT}
        role="img"
        aria-label={`Today's P&L, now ${signedMoney(account.totalPnl)}`}
        onPointerMove={(event) => setPointerX(Math.min(event.offsetX, right))}
        onPointerLeave={() => setPointerX(null)}
      >
        {pnlTicks(pnls, 6).map((pnl) => (
          <g key={pnl} class={pnl === 0 ? 'grid zero' : 'grid'}>
            <line x2={right} y1={y(pnl)} y2={y(pnl)} />
            <text x={right + 10} y={y(pnl) + 4}>
              {shortMoney(pnl)}
            </text>
          </g>
        ))}
        {ticks
          .filter((at) => x(at) > TIME_LABEL_WIDTH / 3)
          .map((at) => (
            <text key={at} x={x(at)} y={HEIGHT - 4} text-anchor="middle">
              {timeOfDay(at, timezone).slice(0, withSeconds ? 8 : 5)}
            </text>
          ))}
        <path class="realized" d={pathOf(1)} />
        <path class="total" d={pathOf(2)} />
        <LimitLines
          limits={limits.filter(({ pnl }) => pnl >= pnls.from && pnl <= pnls.to)}
          y={y}
          right={right}
        />
        {total !== null && <circle cx={right} cy={y(total)} r="3.5" />}
        {pointerX !== null && <line class="pointer" x1={pointerX} x2={pointerX} y1={TOP} y2={BOTTOM} />}
      </svg>
      <figcaption>
        <span class="total">Day P&amp;L {pointed && <b>{signedMoney(pointed[2])}</b>}</span>
        <span class="realized">Realized {pointed && <b>{signedMoney(pointed[1])}</b>}</span>
        {pointed && <span>from {timeOfDay(pointed[0], timezone)}</span>}
      </figcaption>
    </figure>
  );
}

interface LimitProps {
  readonly limits: readonly LimitLine[];
  readonly y: (pnl: number) => number;
  readonly right: number;
}

function LimitLines({ limits, y, right }: LimitProps): JSX.Element {
  let labelY = 0;
  const lines = limits.map(({ label, pnl }) => {
    // A label that would touch the one above it moves down.
    labelY = Math.max(y(pnl) - 5, labelY + LABEL_HEIGHT);
    return (
      <g key={pnl} class="limit" data-tone={pnl > 0 ? 'warn' : 'bad'}>
        <line x2={right} y1={y(pnl)} y2={y(pnl)} />
        <text y={labelY}>{`${label} ${shortMoney(pnl)}`}</text>
      </g>
    );
  });
  return <>{lines}</>;
}

function useWidth(element: RefObject<HTMLElement>): number {
  const [width, setWidth] = useState(0);
  useLayoutEffect(() => {
    const observer = new ResizeObserver(([entry]) => setWidth(entry?.contentRect.width ?? 0));
    if (element.current) observer.observe(element.current);
    return () => observer.disconnect();
  }, [element]);
  return width;
}
