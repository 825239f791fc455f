import { expect, it } from 'vitest';
import { EventFeed } from '../src/outlets/event-feed.js';

it('keeps a breach in the timeline however many fills follow it', () => {
  const feed = new EventFeed(() => {});
  feed.publish({ type: 'rule.violated', severity: 'critical', at: 0 });
  for (let at = 1; at <= 400; at++) feed.publish({ type: 'trade.executed', severity: 'info', at });
  const times = feed.recent().map(({ at }) => at);
  expect([times.length, times[0], times[1], times.at(-1)]).toEqual([301, 0, 101, 400]);
});

it('folds a repeated refusal into its latest, live and from storage', () => {
  const refused = (count, rule = 'max_contracts') => ({
    type: 'order.refused',
    at: count,
    order: {},
    rule,
    count,
  });
  const feed = new EventFeed(() => {});
  feed.seed([refused(1, 'earlier'), refused(7, 'earlier')]);
  for (let count = 1; count <= 999; count++) feed.publish(refused(count));
  expect(feed.recent()).toEqual([refused(7, 'earlier'), refused(999)]);
});
