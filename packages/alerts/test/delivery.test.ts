import { fakeClock, silentLogger } from '@riskrail/core';
import { describe, expect, it } from 'vitest';
import { startHeartbeat } from '../src/index.js';
import { alertsTo, until, webService } from './receivers.js';

const LOST = { type: 'connection.lost', connection: 'user', code: 'closed', message: 'It closed' };
const RESTORED = { type: 'connection.restored', connection: 'user', message: 'Back', severity: 'info' };

async function setUp(...answers) {
  const { url, requests } = await webService(...answers);
  const alerts = alertsTo([{ type: 'webhook', url }]);
  const sent = () => requests.map(({ json }) => json);
  return { ...alerts, sent };
}

describe('what is sent', () => {
  it("follows each channel's severity, and tells of a breach once", async () => {
    const { url, requests } = await webService();
    const levels = ['info', 'warning', 'critical'];
    const alerts = alertsTo(
      levels.map((minSeverity) => ({ type: 'webhook', url: `${url}/${minSeverity}`, minSeverity })),
    );
    for (const severity of ['debug', ...levels]) alerts.raise({ severity, rule: severity });
    alerts.raise({
      type: 'daily_loss.reached',
      accountId: 101,
      rule: 'critical',
      reason: '',
      value: -1,
      limit: -1,
    });
    await alerts.stop();
    const received = (level) =>
      requests.filter((each) => each.url === `/${level}`).map(({ json }) => json.severity);
    expect(levels.map(received)).toEqual([levels, ['warning', 'critical'], ['critical']]);
  });

  it('tells of enforcement only when no breach has just said the same', async () => {
    const { raise, clock, stop, sent } = await setUp();
    const enforcing = { type: 'enforcement.started', accountId: 101, rule: 'daily_loss', reason: 'Locked' };
    raise();
    raise(enforcing);
    clock.jump(5000);
    const later = raise(enforcing);
    await stop();
    expect(sent()).toMatchObject([{ event: { type: 'rule.violated' } }, { event: later }]);
  });

  it('tells of a recovery only where it told of the trouble', async () => {
    const { raise, stop, sent } = await setUp();
    raise({ ...RESTORED, connection: 'market' });
    raise(LOST);
    raise(RESTORED);
    await stop();
    expect(sent().map(({ event }) => event)).toMatchObject([LOST, RESTORED]);
  });

  describe('on a channel for critical alerts alone', () => {
    const close = {
      accountId: 101,
      rule: 'daily_loss',
      reason: 'Locked',
      message: 'Text',
      request: 'sell 1 ES',
    };
    const failed = { ...close, type: 'enforcement.failed', code: 'rejected', severity: 'critical' };
    const recovered = { ...close, type: 'enforcement.recovered', severity: 'info' };
    const other = (event) => ({ ...event, request: 'sell 2 NQ' });
    const storage = (code, severity) => ({ type: 'system.error', code, severity, message: 'Text' });
    const storageSpell = [storage('storage_failed', 'critical'), storage('storage_restored', 'info')];

    it.each([
      ['each failure and each end of one goes at once', [failed, recovered, failed, recovered], [0, 1, 2, 3]],
      [
        'a folded failure that is over is never sent',
        [failed, other(failed), other(recovered), recovered],
        [0, 3],
      ],
      [
        'one that still fails is told before the end of another',
        [failed, other(failed), recovered],
        [0, 1, 2],
      ],
      ['a repeat does not follow the end', [failed, failed, recovered], [0, 2]],
      ['the end of a storage failure is told', storageSpell, [0, 1]],
    ])('%s', async (_name, events, expected) => {
      const { url, requests } = await webService();
      const { raise, stop } = alertsTo([{ type: 'webhook', url, minSeverity: 'critical' }]);
      for (const event of events) raise(event);
      await until(() => requests.length === expected.length);
      await stop();
      expect(requests.map(({ json }) => json.event)).toMatchObject(expected.map((index) => events[index]));
    });
  });

  it('collapses repeats, but not another account, rule or severity', async () => {
    const { raise, clock, stop, sent } = await setUp();
    raise({ severity: 'warning' });
    raise();
    raise({ accountId: 102 });
    raise({ rule: 'max_contracts' });
    for (let repeat = 1; repeat <= 50; repeat += 1) raise({ reason: `Repeat ${repeat}` });
    await until(() => sent().length === 4);
    await clock.advance(60_000);
    await until(() => sent().length === 5);
    await stop();
    expect(sent().map(({ count }) => count)).toEqual([1, 1, 1, 1, 50]);
    expect(sent()[4].text).toMatch(/Repeat 50.*\n50 times since the last alert/);
  });

  it.each([
    ['lost', LOST],
    ['restored', RESTORED],
  ])('ends on the present state of a connection that comes and goes: %s', async (_name, last) => {
    const { raise, stop, sent } = await setUp();
    for (const event of [LOST, RESTORED, LOST, RESTORED, LOST, last]) raise(event);
    await stop();
    expect(sent().map(({ event }) => event.type)).toEqual([LOST.type, RESTORED.type, last.type]);
  });
});

describe('when a service fails', () => {
  it('retries after the wait that it asks for, and keeps the order', async () => {
    const { raise, clock, logs, stop, sent } = await setUp(503, [429, { 'retry-after': '30' }]);
    raise({ rule: 'first' });
    raise({ rule: 'second' });
    await until(() => logs.length === 1);
    await clock.advance(1000);
    await until(() => logs.length === 2);
    await clock.advance(29_999);
    expect([sent().length, logs.length]).toEqual([2, 2]);
    await clock.advance(1);
    await until(() => sent().length === 4);
    await stop();
    expect(sent().map(({ event }) => event.rule)).toEqual(['first', 'first', 'first', 'second']);
  });

  it('does not retry a refusal, or an alert that is an hour old', async () => {
    const { raise, clock, logs } = await setUp(404, 500, 500);
    raise({ rule: 'first' });
    raise({ rule: 'second' });
    await until(() => logs.length === 2);
    clock.jump(3_600_000);
    await clock.advance(1000);
    await until(() => logs.length === 3);
    expect(logs).toEqual([
      'Alerts by webhook: gave up on an alert: HTTP 404: check the address',
      'Alerts by webhook: will try an alert again: HTTP 500',
      'Alerts by webhook: gave up on an alert: HTTP 500',
    ]);
  });

  it('says once that a channel is failing, and shows it until an alert gets through', async () => {
    const { raise, logs, failings, problems } = await setUp(404, 404);
    const problem = 'Alerts by webhook are not getting through: HTTP 404: check the address.';
    raise({ rule: 'first' });
    raise({ rule: 'second' });
    await until(() => logs.length === 2);
    expect([failings, problems()]).toEqual([[problem], [problem]]);
    raise({ rule: 'third' });
    await until(() => problems().length === 0);
  });

  it('lets one that hangs hold up neither another channel nor the stop', async () => {
    const [hung, good] = [await webService('hang', 'hang'), await webService()];
    const { raise, clock, logs, stop } = alertsTo([hung, good].map(({ url }) => ({ type: 'slack', url })));
    raise();
    await until(() => hung.requests.length === 1 && good.requests.length === 1);
    await clock.advance(11_000);
    expect(logs).toContain('Alerts by slack 1: will try an alert again: no answer in time');
    await until(() => hung.requests.length === 2);
    await Promise.all([stop(), clock.advance(3000)]);
    expect(clock.pending()).toBe(0);
  });

  it('keeps a hundred waiting, and drops the least urgent first', async () => {
    const { raise, stop, sent } = await setUp();
    raise({ rule: 'urgent' });
    for (let index = 1; index <= 150; index += 1) raise({ rule: `rule_${index}`, severity: 'warning' });
    await stop();
    const rules = sent().map(({ event }) => event.rule);
    expect([rules.length, rules[0], rules[1], rules.at(-1)]).toEqual([100, 'urgent', 'rule_52', 'rule_150']);
  });
});

it('takes no alert once it has stopped', async () => {
  const { raise, clock, stop } = await setUp();
  await stop();
  raise();
  expect(clock.pending()).toBe(0);
});

it('pings the heartbeat each minute, and only while protected', async () => {
  // The refusal's log line tells the test that the first ping is over.
  const { url, requests } = await webService(404);
  const clock = fakeClock(0);
  const logs = [];
  const logger = { ...silentLogger, warn: (_fields, message) => logs.push(message) };
  let isUp = true;
  const stop = startHeartbeat({ url: `${url}/secret` }, { clock, logger, isProtected: () => isUp });
  await clock.advance(0);
  await until(() => logs.length === 1);
  await clock.advance(59_999);
  isUp = false;
  await clock.advance(600_000);
  expect(requests).toMatchObject([{ method: 'GET', url: '/secret' }]);

  isUp = true;
  await clock.advance(5000);
  await until(() => requests.length === 2);
  stop();
  await clock.advance(0);
  expect(clock.pending()).toBe(0);
  expect(logs).toEqual(['The heartbeat failed: HTTP 404: check the address']);
});

it("keeps part of ntfy's messages for the day for critical alerts, across a server's topics", async () => {
  const { url, requests } = await webService();
  const topics = ['one', 'two'].map((topic) => ({ type: 'ntfy', url: `${url}/${topic}`, dailyLimit: 10 }));
  const { raise, clock, stop } = alertsTo(topics);
  for (let count = 0; count < 20; count++) raise({ severity: 'warning', rule: `rule ${count}` });
  raise({ severity: 'critical', rule: 'urgent' });
  clock.jump(86_400_000);
  raise({ severity: 'warning', rule: 'tomorrow' });
  await stop();
  const sent = (priority) => requests.filter(({ json }) => json.priority === priority);
  expect([sent(4).length, sent(5).length]).toEqual([6 + 1 + 2, 2]);
  expect(sent(4).filter(({ json }) => json.message.includes('only critical ones'))).toHaveLength(1);
});
