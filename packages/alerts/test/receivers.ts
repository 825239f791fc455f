import { once } from 'node:events';
import { createServer } from 'node:http';
import { createServer as createTcpServer } from 'node:net';
import { createInterface } from 'node:readline';
import { text } from 'node:stream/consumers';
import { fakeClock, silentLogger } from '@riskrail/core';
import { onTestFinished, vi } from 'vitest';
import { createAlerts } from '../src/index.js';
import { alertsSchema } from '../src/options.js';

export const until = (condition) => vi.waitUntil(condition, { timeout: 20_000, interval: 2 });

/** A web service. `answers` are used in turn, then 200: each is a status, `[status, headers, body]` or 'hang'. */
export async function webService(...answers) {
  const requests = [];
  const server = createServer(async (request, response) => {
    const { method, url, headers } = request;
    const body = await text(request);
    requests.push({ method, url, headers, body, json: body.startsWith('{') ? JSON.parse(body) : null });
    const [status, answerHeaders, answerBody] = [answers.shift() ?? 200].flat();
    if (status !== 'hang') response.writeHead(status, answerHeaders).end(answerBody);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const close = () => server.close().closeAllConnections();
  onTestFinished(close);
  return { url: `http://127.0.0.1:${server.address().port}`, requests, close };
}

/** A mail server with no encryption. `replies` replace its answer to a command. */
export async function mailService(replies = {}) {
  const usual = { EHLO: '250-test\r\n250 AUTH PLAIN', AUTH: '235 ok', DATA: '354 go', STARTTLS: '502 no' };
  const commands = [];
  const messages = [];
  const server = createTcpServer((socket) => {
    let lines = null;
    socket.write('220 test\r\n');
    const reader = createInterface({ input: socket, crlfDelay: Number.POSITIVE_INFINITY }).on(
      'error',
      () => {},
    );
    reader.on('line', (line) => {
      if (lines && line !== '.') return lines.push(line);
      if (lines) messages.push(lines.join('\n'));
      else commands.push(line);
      const [verb] = line.split(' ');
      lines = verb === 'DATA' ? [] : null;
      socket.write(`${replies[verb] ?? usual[verb] ?? '250 ok'}\r\n`);
    });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  const options = { type: 'email', host: '127.0.0.1', port: String(server.address().port) };
  return { options: { ...options, from: 'rr@example.com', to: 'me@example.com' }, commands, messages };
}

export function alertsTo(channels, accountName = '50KTC-101', options = {}) {
  const clock = fakeClock('2026-11-02T16:00:00Z');
  const logs = [];
  const failings = [];
  const logger = { ...silentLogger, warn: (_fields, message) => logs.push(message) };
  const alerts = createAlerts({
    channels: alertsSchema.parse(channels),
    clock,
    logger,
    accountName: () => accountName,
    onFailing: (message) => failings.push(message),
    ...options,
  });
  const raise = (fields = {}) => {
    const breach = {
      type: 'rule.violated',
      rule: 'daily_loss',
      reason: 'Lost $520',
      mode: 'enforce',
      goals: [],
    };
    const base = { at: clock.now(), severity: 'critical', source: 'rules' };
    const event = { ...base, ...(fields.type ? {} : { ...breach, accountId: 101 }), ...fields };
    alerts.notify(event);
    return event;
  };
  return { ...alerts, clock, logs, failings, raise };
}
