import { expect, it } from 'vitest';
import { EventFeed } from '../src/outlets/event-feed.js';

it('keeps a breach in the timeline however many fills follow it', () => {
  const feed = new EventFeed(() => {});
  feed.publish({ type: 'rule.violated', severity: 'critical', at: 0 });
  for (let at = 1; at <= 400; at++) feed.publish({ type: 'trade.executed', severity: 'info', at });
  const times = feed.recent().map(({ at }) => at);
  expect([times.length, times[0], times[1], times.at(-1)]).toEqual([301, 0, 101, 400]);
});
