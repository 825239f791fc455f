import { fakeClock } from '@riskrail/core';
import { describe, expect, it } from 'vitest';
import { testAlerts } from '../src/index.js';
import { alertsSchema } from '../src/options.js';
import { alertsTo, mailService, webService } from './receivers.js';

const TITLE = 'Riskrail: rule broken (50KTC-101)';
const TEXT = 'Breach of Daily loss: Lost $520.\n2026-11-02 16:00:00 UTC';
const SMS = {
  type: 'sms',
  accountSid: 'AC123',
  authToken: 'secret',
  from: '+13125550100',
  to: '+13125550101',
};

async function deliver(options, fields, accountName) {
  const alerts = alertsTo([options], accountName);
  const event = alerts.raise(fields);
  await alerts.stop();
  return { event, logs: alerts.logs };
}

const basic = (pair) => `Basic ${btoa(pair)}`;

describe('request formats', () => {
  it('posts the alert and its event to a generic webhook', async () => {
    const { url, requests } = await webService();
    const { event } = await deliver({ type: 'webhook', url: `${url}/hook?a=1`, token: 'secret' });
    expect(requests).toMatchObject([
      { method: 'POST', url: '/hook?a=1', headers: { authorization: 'Bearer secret' } },
    ]);
    expect(requests[0].json).toEqual({ severity: 'critical', title: TITLE, text: TEXT, count: 1, event });
  });

  it('sends a user and password in the address as basic authorization', async () => {
    const { url, requests } = await webService();
    await deliver({ type: 'webhook', url: url.replace('//', '//me:p%40ss@') });
    expect(requests[0].headers.authorization).toBe(basic('me:p@ss'));
  });

  it('gives Discord no mention, no markup and no more than it takes', async () => {
    const { url, requests } = await webService();
    const reason = `@everyone [a](b) <@1> ${'*'.repeat(5000)}`;
    await deliver({ type: 'discord', url: `${url}/api/webhooks/1/t?thread_id=2` }, { reason });
    const [{ url: path, json }] = requests;
    expect(path).toBe('/api/webhooks/1/t?thread_id=2&wait=true');
    expect(json.allowed_mentions).toEqual({ parse: [] });
    expect(json.content).toContain(String.raw`Daily loss: @everyone \[a\](b) \<@1\> \*\*`);
    expect(json.content.length).toBe(2000);
  });

  it("escapes Slack's control characters and turns its markup off", async () => {
    const { url, requests } = await webService();
    await deliver({ type: 'slack', url }, { reason: '<!channel> P&L' });
    expect(requests[0].json).toMatchObject({
      text: expect.stringContaining('&lt;!channel&gt; P&amp;L'),
      mrkdwn: false,
    });
  });

  it("posts JSON to ntfy's root, with the topic inside", async () => {
    const { url, requests } = await webService();
    await deliver({ type: 'ntfy', url: `${url}/ntfy/my-topic/`, token: 'tk_1' });
    expect(requests).toMatchObject([{ url: '/ntfy/', headers: { authorization: 'Bearer tk_1' } }]);
    expect(requests[0].json).toEqual({ topic: 'my-topic', title: TITLE, message: TEXT, priority: 5 });
  });

  it('posts one form to Twilio for each number', async () => {
    const { url, requests } = await webService();
    await deliver({ ...SMS, baseUrl: url, to: '+1 (312) 555-0101, +13125550102' });
    expect(requests[0]).toMatchObject({
      url: '/2010-04-01/Accounts/AC123/Messages.json',
      headers: { authorization: basic('AC123:secret'), 'content-type': 'application/x-www-form-urlencoded' },
    });
    const forms = requests.map(({ body }) => Object.fromEntries(new URLSearchParams(body)));
    expect(forms.sort((a, b) => a.To.localeCompare(b.To))).toEqual(
      ['+13125550101', '+13125550102'].map((To) => ({ To, From: '+13125550100', Body: `${TITLE}\n${TEXT}` })),
    );
  });

  it('logs in and sends plain mail, whose headers an account name cannot add to', async () => {
    const { options, commands, messages } = await mailService();
    await deliver({ ...options, user: 'me', password: 'secret' }, {}, 'A\r\nBcc: x@example.com');
    expect(commands).toContain(`AUTH PLAIN ${btoa('\0me\0secret')}`);
    expect(commands.filter((line) => line.startsWith('RCPT'))).toEqual(['RCPT TO:<me@example.com>']);
    expect(messages[0]).toContain('Subject: Riskrail: rule broken (A Bcc: x@example.com)');
    expect(messages[0]).toContain('Content-Type: text/plain');
    expect(messages[0]).toContain(TEXT);
  });

  it.each(['starttls', 'tls'])(
    'never sends the password in the clear when security is %s',
    async (security) => {
      const { options, commands } = await mailService({ EHLO: '250 test' });
      const { logs } = await deliver({ ...options, security, user: 'me', password: 'secret' });
      expect(commands.join()).not.toMatch(/AUTH|MAIL FROM/);
      expect(logs).toEqual([expect.stringContaining('check port')]);
    },
  );
});

describe('the test alert', () => {
  it('tries every channel once, and names each cause without a secret', async () => {
    const good = await webService();
    const refusing = await webService([401, {}, '{"code": 20003, "message": "secret"}']);
    const moved = await webService([301, { location: good.url }]);
    const gone = await webService();
    const mail = await mailService({ AUTH: '535 secret is wrong' });
    gone.close();
    const channels = alertsSchema.parse([
      { type: 'slack', url: good.url, minSeverity: 'critical' },
      { ...SMS, baseUrl: refusing.url },
      { type: 'webhook', url: moved.url },
      { type: 'webhook', url: `${gone.url}/secret` },
      { ...mail.options, user: 'me', password: 'secret' },
    ]);
    expect(await testAlerts(channels, fakeClock(0))).toEqual([
      { channel: 'slack', problem: null },
      { channel: 'sms', problem: 'HTTP 401, error 20003: check the token or password' },
      { channel: 'webhook 1', problem: 'HTTP 301: use the address that it redirects to' },
      { channel: 'webhook 2', problem: 'could not connect (ECONNREFUSED)' },
      { channel: 'email', problem: 'SMTP 535: the server refused the user or password' },
    ]);
    expect(good.requests.map(({ json }) => json.text)).toEqual([expect.stringContaining('test alert')]);
  });
});

describe('options', () => {
  const mail = { type: 'email', host: 'smtp.example.com', from: 'a@example.com', to: 'b@example.com' };

  it.each([
    [{ type: 'slack', url: 'hooks.example.com/secret' }, 'starts with https://'],
    [{ type: 'slack', url: 'file:///secret' }, 'starts with https://'],
    [{ type: 'ntfy', url: 'https://ntfy.example.com' }, 'must end with the topic'],
    [{ type: 'webhook', url: 'https://example.com', token: 'secret\nX: 1' }, 'no spaces'],
    [{ type: 'webhook', url: 'https://example.com', minSeverity: 'loud' }, 'critical'],
    [{ ...SMS, to: '3125550101' }, 'country code'],
    [{ ...mail, password: 'secret' }, 'both user and password'],
    [{ ...mail, port: 'many' }, 'port number'],
    [{ ...mail, host: 'smtp.example.com:587' }, 'host name alone'],
    [{ ...mail, to: 'b@example.com\r\nBcc: c@example.com' }, 'e-mail address'],
  ])('refuses %j', (options, cause) => {
    const messages = alertsSchema.safeParse([options]).error.issues.map((issue) => issue.message);
    expect(messages).toEqual([expect.stringContaining(cause)]);
    expect(messages[0]).not.toContain('secret');
  });
});
