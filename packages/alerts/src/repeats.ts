import { type Clock, type RiskEvent, refusalKey } from '@riskrail/core';

const FIRST_WINDOW_MS = 60_000;
const LONGEST_WINDOW_MS = 15 * 60_000;
const MAX_SUBJECTS = 1000;

/** The time after an alert in which others like it are held back. */
interface QuietWindow {
  /** The types and severities that have gone out, with how many of each are held. */
  readonly held: Map<string, number>;
  latest: RiskEvent | null;
  cancel: () => void;
}

/**
 * What an event is about. A trouble and its end share a subject, so that the last word on a connection that comes and
 * goes is its present state.
 */
export function subjectOf(event: RiskEvent): string {
  const family = event.type.split('.')[0];
  return JSON.stringify([family, 'accountId' in event ? event.accountId : null, topicOf(event)]);
}

function topicOf(event: RiskEvent): unknown {
  if ('connection' in event) return event.connection;
  if ('lock' in event) return [event.rule, event.lock.symbol];
  if ('pattern' in event) return event.pattern;
  if ('measure' in event) return event.measure;
  if ('advisor' in event) return [event.advisor, event.message];
  if ('position' in event) return event.position.contractId;
  if (event.type === 'order.refused') return refusalKey(event);
  if ('order' in event) return event.order.id;
  if ('trade' in event) return event.trade.id;
  if ('reason' in event) return event.rule;
  return 'code' in event ? [event.code, 'rule' in event ? event.rule : null] : null;
}

function kindOf(event: RiskEvent): string {
  return `${event.type} ${event.severity}`;
}

/** Passes on the first of a kind at once, and its repeats as one, at intervals that grow while they last. */
export class Repeats {
  private readonly windows = new Map<string, QuietWindow>();

  constructor(
    private readonly clock: Clock,
    private readonly pass: (event: RiskEvent, count: number) => void,
  ) {}

  add(event: RiskEvent): void {
    const subject = subjectOf(event);
    const window = this.windows.get(subject) ?? this.open(subject);
    const held = window.held.get(kindOf(event));
    window.held.set(kindOf(event), held === undefined ? 0 : held + 1);
    window.latest = held === undefined ? null : event;
    if (held === undefined) this.pass(event, 1);
  }

  /** As `add`, for an event that must not wait even if it is a repeat. */
  addAtOnce(event: RiskEvent): void {
    this.windows.get(subjectOf(event))?.held.delete(kindOf(event));
    this.add(event);
  }

  /** Forgets the held events that have lost their point, and says whether there were any. */
  dropHeld(isOutdated: (held: RiskEvent) => boolean): boolean {
    const outdated = [...this.windows.values()].filter(({ latest }) => latest && isOutdated(latest));
    for (const window of outdated) window.latest = null;
    return outdated.length > 0;
  }

  /** Ends the quiet that followed this event, so that the next like it goes at once. */
  reopen(event: RiskEvent): void {
    const subject = subjectOf(event);
    const window = this.windows.get(subject);
    if (window) this.close(subject, window);
  }

  /** Passes on whatever is held. */
  flush(): void {
    for (const [subject, window] of this.windows) this.close(subject, window);
  }

  private open(subject: string): QuietWindow {
    const [oldest] = this.windows;
    if (oldest && this.windows.size >= MAX_SUBJECTS) this.close(...oldest);
    const window: QuietWindow = { held: new Map(), latest: null, cancel: () => {} };
    this.windows.set(subject, window);
    this.wait(subject, window, FIRST_WINDOW_MS);
    return window;
  }

  private wait(subject: string, window: QuietWindow, lengthMs: number): void {
    window.cancel = this.clock.after(lengthMs, () => {
      if (window.latest === null) return this.close(subject, window);
      this.release(window);
      this.wait(subject, window, Math.min(lengthMs * 2, LONGEST_WINDOW_MS));
    });
  }

  private close(subject: string, window: QuietWindow): void {
    window.cancel();
    this.windows.delete(subject);
    this.release(window);
  }

  private release(window: QuietWindow): void {
    const { latest, held } = window;
    if (latest === null) return;
    const count = held.get(kindOf(latest)) ?? 1;
    // Only this kind stays quiet, so that a change of state is told at once.
    held.clear();
    held.set(kindOf(latest), 0);
    window.latest = null;
    this.pass(latest, count);
  }
}
