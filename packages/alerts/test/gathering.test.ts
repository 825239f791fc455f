import { expect, it } from 'vitest';
import { alertsTo, until, webService } from './receivers.js';

const IDS = [1, 2, 3, 4, 5];

async function copiedAccounts() {
  const [phone, program] = [await webService(), await webService()];
  const channels = [
    { type: 'ntfy', url: `${phone.url}/topic` },
    { type: 'webhook', url: program.url },
  ];
  const alerts = alertsTo(channels, '', {
    accountName: (id) => `Copy ${id}`,
    timezone: () => 'America/Chicago',
    hasSeveralAccounts: () => true,
  });
  return { ...alerts, program, messages: () => phone.requests.map(({ json }) => json) };
}

it('tells a phone once of five breaches and their locks, and a webhook of each', async () => {
  const { raise, clock, stop, messages, program } = await copiedAccounts();
  const lock = { kind: 'lockout', symbol: null, until: clock.now() + 3_600_000 };
  for (const accountId of IDS) {
    const { rule, reason } = raise({ accountId });
    raise({ type: 'lock.started', severity: 'warning', accountId, rule, reason, lock });
    await clock.advance(400);
  }
  await until(() => messages().length > 0);
  await stop();
  expect(messages()).toMatchObject([
    {
      title: 'Riskrail: rule broken (5 accounts)',
      priority: 5,
      message:
        'Copy 1, Copy 2, Copy 3, Copy 4, Copy 5\nBreach of Daily loss: Lost $520. Locked for 1 h.\n2026-11-02 10:00:01 Chicago',
    },
  ]);
  expect(program.requests.map(({ json }) => json.event.accountId)).toEqual(IDS.flatMap((id) => [id, id]));
});

it("gives each account's own figures, and keeps other rules apart", async () => {
  const { raise, stop, messages } = await copiedAccounts();
  raise({ accountId: 1 });
  raise({ accountId: 3, rule: 'max_contracts' });
  raise({ accountId: 2, reason: 'Lost $530' });
  await stop();
  expect(messages()).toMatchObject([
    { message: expect.stringMatching(/^Copy 1, Copy 2\nCopy 1: .*\$520\.\nCopy 2: .*\$530\.\n/) },
    { title: 'Riskrail: rule broken (Copy 3)' },
  ]);
});

it('never leaves "resolved" as the last word on a close that fails again', async () => {
  const { raise, stop, messages } = await copiedAccounts();
  const close = { accountId: 1, rule: 'daily_loss', reason: 'Locked', message: 'Text', request: 'sell 1 ES' };
  const failed = { ...close, type: 'enforcement.failed', code: 'rejected' };
  for (const event of [failed, { ...close, type: 'enforcement.recovered', severity: 'info' }, failed])
    raise(event);
  await stop();
  expect(messages().map(({ priority }) => priority)).toEqual([5, 3, 5]);
});
