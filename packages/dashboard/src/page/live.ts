import { useLayoutEffect, useState } from 'preact/hooks';
import type { DaemonStatus } from '../api/daemon-status.js';
import type { CurvePoint, Frame, TimelineEntry } from '../api/frame.js';
import { routes } from '../api/routes.js';

/** The daemon sends a frame each second. */
const SILENCE_MS = 5000;
const RECONNECT_MS = 1000;

export interface Snapshot {
  readonly token: string;
  readonly status: DaemonStatus;
  readonly curves: ReadonlyMap<number, readonly CurvePoint[]>;
  readonly timeline: readonly TimelineEntry[];
}

export type Link = 'connecting' | 'live' | 'lost';

/** The last that the daemon said, and whether it is still speaking. A hidden tab hangs up, unless it is on watch. */
export function useLive(isOnWatch: boolean): { snapshot: Snapshot | null; link: Link } {
  const [snapshot, setSnapshot] = useState<Snapshot | null>(null);
  const [link, setLink] = useState<Link>('connecting');

  useLayoutEffect(() => {
    let source: EventSource | undefined;
    let timer: number | undefined;

    function wait(delayMs: number, then: () => void): void {
      window.clearTimeout(timer);
      timer = window.setTimeout(then, delayMs);
    }

    function hangUp(): void {
      source?.close();
      window.clearTimeout(timer);
    }

    function lose(): void {
      hangUp();
      setLink('lost');
      wait(RECONNECT_MS, connect);
    }

    function connect(): void {
      source = new EventSource(routes.stream);
      source.onerror = lose;
      source.onmessage = (message: MessageEvent<string>): void => {
        const frame: Frame = JSON.parse(message.data);
        setSnapshot((before) => merge(before, frame));
        setLink('live');
        wait(SILENCE_MS, lose);
      };
      wait(SILENCE_MS, lose);
    }

    // A browser allows six connections to a host. Six forgotten tabs would leave none for Flatten.
    function followVisibility(): void {
      if (isOnWatch && source) return;
      hangUp();
      setLink('connecting');
      if (isOnWatch || !document.hidden) connect();
    }

    followVisibility();
    document.addEventListener('visibilitychange', followVisibility);
    return () => {
      document.removeEventListener('visibilitychange', followVisibility);
      hangUp();
    };
  }, [isOnWatch]);

  return { snapshot, link };
}

function merge(before: Snapshot | null, { token, status, curves: updates, timeline }: Frame): Snapshot {
  const curves = new Map(before?.curves);
  for (const { accountId, keep, points } of updates) {
    curves.set(accountId, [...(curves.get(accountId) ?? []).slice(0, keep), ...points]);
  }
  return { token, status, curves, timeline: timeline ?? before?.timeline ?? [] };
}
