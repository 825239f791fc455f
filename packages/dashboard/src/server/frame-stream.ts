import type { ServerResponse } from 'node:http';
import { type Clock, describeEvent, type Logger, messageOf, type RiskEvent } from '@riskrail/core';
import type { Controls } from '../api/controls.js';
import type { DaemonStatus } from '../api/daemon-status.js';
import {
  type CurvePoint,
  type CurveUpdate,
  type Frame,
  isRoutine,
  type TimelineEntry,
} from '../api/frame.js';
import { Curves } from './curves.js';

const TICK_MS = 1000;
/** Long enough for a breach and its close to leave first, and to share one frame. */
const AFTER_EVENT_MS = 200;
const MAX_VIEWERS = 32;
const STALLED_MS = 15_000;

interface Viewer {
  readonly response: ServerResponse;
  readonly curves: Map<number, { readonly points: readonly CurvePoint[]; readonly sent: number }>;
  events: readonly RiskEvent[] | null;
  keptUpAt: number;
}

/** Keeps the day's curves, and streams them with the status and the timeline to each open dashboard. */
export class FrameStream {
  private readonly viewers = new Set<Viewer>();
  private readonly curves: Curves;
  private readonly unsubscribe: () => void;
  private cancelTick: () => void = () => {};
  private hurried = false;

  constructor(
    private readonly controls: Controls,
    private readonly token: string,
    private readonly clock: Clock,
    private readonly logger: Logger,
  ) {
    this.curves = new Curves(controls);
    this.unsubscribe = controls.subscribe((event) => this.hear(event));
    this.tickIn(0);
  }

  get isFull(): boolean {
    return this.viewers.size >= MAX_VIEWERS;
  }

  add(response: ServerResponse): void {
    const viewer: Viewer = { response, curves: new Map(), events: null, keptUpAt: this.clock.now() };
    this.viewers.add(viewer);
    response.on('close', () => this.viewers.delete(viewer));
    this.tick();
  }

  stop(): void {
    this.unsubscribe();
    this.cancelTick();
    for (const { response } of this.viewers) response.end();
  }

  private hear(event: RiskEvent): void {
    this.curves.hear(event);
    if (this.hurried || this.viewers.size === 0) return;
    this.tickIn(AFTER_EVENT_MS);
    this.hurried = true;
  }

  private tickIn(delayMs: number): void {
    this.cancelTick();
    this.hurried = false;
    this.cancelTick = this.clock.after(delayMs, () => this.tick());
  }

  private tick(): void {
    this.tickIn(TICK_MS);
    try {
      const status = this.controls.status();
      this.curves.sample(status);
      for (const viewer of this.viewers) this.send(viewer, status);
    } catch (thrown) {
      // Thrown from a timer, this would end the process that guards the account.
      this.logger.error({ error: messageOf(thrown) }, 'Could not update the dashboard');
    }
  }

  /** A viewer that is behind skips frames, so at most one waits in memory for it. */
  private send(viewer: Viewer, status: DaemonStatus): void {
    if (viewer.response.writableNeedDrain) {
      if (this.clock.now() - viewer.keptUpAt > STALLED_MS) viewer.response.destroy();
      return;
    }
    viewer.keptUpAt = this.clock.now();
    const frame: Frame = {
      token: this.token,
      status,
      curves: status.accounts.flatMap((account) => this.curveUpdates(viewer, account.id)),
      timeline: this.timelineUpdate(viewer),
    };
    viewer.response.write(`data: ${JSON.stringify(frame)}\n\n`);
  }

  private curveUpdates(viewer: Viewer, accountId: number): CurveUpdate[] {
    const points = this.curves.pointsOf(accountId) ?? [];
    const before = viewer.curves.get(accountId);
    const keep = before?.points === points ? before.sent : 0;
    viewer.curves.set(accountId, { points, sent: points.length });
    return keep > 0 && keep === points.length ? [] : [{ accountId, keep, points: points.slice(keep) }];
  }

  private timelineUpdate(viewer: Viewer): TimelineEntry[] | null {
    const events = this.controls.recentEvents();
    if (viewer.events?.length === events.length && viewer.events.at(-1) === events.at(-1)) return null;
    viewer.events = [...events];
    return events.map((event) => ({
      at: event.at,
      type: event.type,
      severity: event.severity,
      accountId: 'accountId' in event ? (event.accountId ?? null) : null,
      isRoutine: isRoutine(event),
      text: describeEvent(event),
    }));
  }
}
