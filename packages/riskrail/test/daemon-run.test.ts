import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { readdir, readFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { describe, expect, it } from 'vitest';
import { eventually, MES, MNQ, openDesk, RULES } from './daemon-desk.js';

const hasSignals = process.platform !== 'win32';
const rulesOf = (account) => account.locks.map((lock) => lock.rule);

describe.concurrent('riskrail run', { timeout: 90_000 }, () => {
  it('holds a lock after a reboot on broken rules, with a named account gone', async (context) => {
    const desk = await openDesk(context, { config: `accounts: [101, 102]\n${RULES}` });
    const first = await desk.run();
    desk.loseTheDay(101);
    await first.prints('Lockout for');
    await first.interrupt();
    desk.venue.removeAccount(102);
    await desk.saveConfig('accounts: [101, 102]\nrules:\n  daily_realized_loss: { limit: -500');

    const second = await desk.run();
    await second.prints('rules did not load');
    await second.prints('SIM-102 (102) is gone');
    expect((await desk.liveStatus()).configError).toMatch(/riskrail.yaml:\d/);
    expect((await desk.command(['doctor'])).stdout).toMatch(/WARN +Accounts +Gone from this login.*102/);
    desk.trader.buy(101, MNQ, 1);
    await desk.venue.until(() => desk.venue.isFlat(101));
    expect(rulesOf(await desk.account(101))).toEqual(['daily_realized_loss']);
  });

  it('guards two accounts from end to end, and keeps the lock through a restart', async (context) => {
    const desk = await openDesk(context, { config: `${RULES}\nlog_level: debug` });
    const { simulator, venue, trader } = desk;
    const daemon = await desk.run();

    // One quote through the open-loss limit, and straight back.
    trader.buy(102, MNQ, 2);
    await simulator.waitForSubscription('SubscribeContractQuotes', MNQ);
    await eventually(async () => expect((await desk.account(102)).unrealizedPnl).toBe(0));
    venue.setPrice(MNQ, 20_925);
    venue.setPrice(MNQ, 21_000);
    await venue.until(() => venue.isFlat(102));
    expect((await desk.account(102)).locks).toEqual([]);

    // The gateway restricts one account of the two, and releases it.
    trader.buy(101, MES, 1);
    trader.sell(101, MES, 1, { type: 'stop', stopPrice: 5900 });
    trader.buy(102, MES, 1);
    venue.updateAccount(102, { canTrade: false });
    await venue.until(() => venue.isFlat(102));
    expect(rulesOf(await desk.account(102))).toEqual(['auth_loss_guard']);
    expect(await desk.account(101)).toMatchObject({ locks: [], positions: [{ size: 1 }] });
    venue.updateAccount(102, { canTrade: true });
    await eventually(async () => expect((await desk.account(102)).locks).toEqual([]));

    // The daily loss flattens what else is held, stop included, and locks.
    desk.loseTheDay(101);
    await venue.until(() => venue.isFlat(101));
    const [locked] = (await desk.status()).accounts;
    expect(locked.locks).toMatchObject([
      { rule: 'daily_realized_loss', kind: 'lockout', until: locked.tradingDayEnd },
    ]);
    await daemon.prints('Enforced Daily loss limit');
    const { port } = JSON.parse(await readFile(desk.dataPath('daemon.json'), 'utf8'));
    const metrics = await (await fetch(`http://127.0.0.1:${port}/metrics`)).text();
    expect(metrics).toContain('riskrail_violations_total{rule="daily_realized_loss",mode="enforce"} 1');
    expect(metrics).toMatch(/^riskrail_breach_to_close_seconds_count [1-9]/m);

    const ended = await daemon.interrupt();
    if (hasSignals) expect(ended).toMatchObject({ code: 0, stderr: '' });
    const checkpoints = (await desk.log('enforcement.log')).map((line) => line.checkpoint);
    expect([...new Set(checkpoints.filter(Boolean))].sort()).toEqual([
      'config loaded',
      'connected',
      'enforcement triggered',
      'event received',
      'rule evaluated',
      'rules ready',
      'running',
      'started',
    ]);
    expect(JSON.stringify(await desk.log('api.log'))).toContain('Position/closeContract');

    const requests = simulator.requests().length;
    const stored = await desk.status();
    expect(stored).toMatchObject({ daemon: null, protection: 'offline' });
    expect(stored.accounts[0]).toMatchObject({ locks: locked.locks, realizedPnl: venue.realizedPnl(101) });
    expect(simulator.requests()).toHaveLength(requests);

    await desk.run();
    expect((await desk.account(101)).locks).toEqual(locked.locks);
    trader.buy(101, MNQ, 1);
    await venue.until(() => venue.isFlat(101));
  });

  it('sends alerts and the heartbeat, and puts no secret in a file or on the terminal', async (context) => {
    const received = [];
    const service = createServer(async (request, response) => {
      received.push(`${request.url} ${await text(request)}`);
      response.end();
    }).listen(0, '127.0.0.1');
    await once(service, 'listening');
    context.onTestFinished(() => void service.close());
    const origin = `http://127.0.0.1:${service.address().port}`;
    const desk = await openDesk(context, {
      config: `${RULES}
log_level: debug
alerts: [{ type: webhook, url: "${origin}/secret-hook" }]
heartbeat: { url: "${origin}/secret-beat" }`,
    });
    const tokens = [];
    const call = desk.venue.call.bind(desk.venue);
    desk.venue.call = (...args) => {
      const reply = call(...args);
      if (reply.token) tokens.push(reply.token);
      return reply;
    };
    const daemon = await desk.run();
    desk.loseTheDay(101);
    await eventually(() => {
      expect(received).toContainEqual(expect.stringMatching(/^\/secret-hook.*SIM-101.*Daily loss limit/));
      expect(received).toContainEqual(expect.stringMatching(/^\/secret-beat/));
    });
    const { stdout } = await daemon.interrupt();

    const entries = await readdir(desk.dataPath(), { recursive: true, withFileTypes: true });
    const files = entries.filter((entry) => entry.isFile());
    const texts = await Promise.all(
      files.map((file) => readFile(`${file.parentPath}/${file.name}`, 'latin1')),
    );
    expect(tokens).not.toEqual([]);
    for (const secret of [desk.simulator.apiKey, 'secret-hook', 'secret-beat', ...tokens])
      expect(stdout + texts.join()).not.toContain(secret);
  });

  it.for([
    ['a wrong key', 1, /API key/i, { env: { PROJECT_X_API_KEY: 'wrong' } }],
    ['no subscription', 1, /subscription/i, { refusal: 9 }],
    ['an unknown account', 2, /999/, { config: `${RULES}\naccounts: [999]` }],
    ['a misspelt rule', 2, /max_contracts/, { config: 'rules:\n  max_contract: { limit: 5 }' }],
  ])('ends with one plain message on %s', async ([, exitCode, cause, { env, refusal, config }], context) => {
    const desk = await openDesk(context, { config });
    if (refusal) desk.simulator.faults.refuseLogins(refusal);
    const { code, stderr } = await desk.command(['run'], { env });
    expect(stderr).toMatch(cause);
    expect(stderr.trimEnd().split('\n')).toHaveLength(1);
    expect(code).toBe(exitCode);
    expect(existsSync(desk.dataPath('daemon.json'))).toBe(false);
  });

  it('goes on guarding with its port taken, its output closed and an error uncaught', async (context) => {
    const squatter = createServer().listen(0, '127.0.0.1');
    await once(squatter, 'listening');
    context.onTestFinished(() => void squatter.close());
    const desk = await openDesk(context, { port: squatter.address().port });
    const throwOnceRunning = `const timer = setInterval(() => {
      if (process.listenerCount('uncaughtException') === 0) return;
      clearInterval(timer);
      Promise.reject(new Error('out of nowhere'));
    }, 20)`;
    const daemon = await desk.run({
      nodeArgs: ['--import', `data:text/javascript,${encodeURIComponent(throwOnceRunning)}`],
    });
    await daemon.prints('Another program is using port');
    await daemon.prints('unexpected error: out of nowhere');
    daemon.child.stdout.destroy();

    desk.loseTheDay(101);
    await eventually(async () => expect(rulesOf(await desk.account(101))).toEqual(['daily_realized_loss']));
    await eventually(async () =>
      expect(JSON.stringify(await desk.log('enforcement.log'))).toContain('lock.started'),
    );
    desk.trader.buy(101, MES, 1);
    await desk.venue.until(() => desk.venue.isFlat(101));
    expect((await desk.status()).daemon.pid).toBe(daemon.child.pid);
  });

  it.runIf(hasSignals)('finishes a flatten in flight on Ctrl-C', async (context) => {
    const desk = await openDesk(context);
    const daemon = await desk.run();
    desk.trader.buy(101, MES, 1);
    desk.trader.sell(101, MES, 1, { type: 'stop', stopPrice: 5900 });
    await eventually(async () => expect((await desk.account(101)).orders).toHaveLength(1));
    const close = desk.simulator.faults.holdNextRequest('Position/closeContract');
    desk.venue.updateAccount(101, { canTrade: false });
    await close.reached;
    const ended = daemon.interrupt();
    await daemon.prints('Stopping');
    close.release();
    expect((await ended).code).toBe(0);
    expect(desk.venue.isFlat(101)).toBe(true);
  });

  it.runIf(hasSignals)(
    'says that the gateway is unreachable at the start, and stops on Ctrl-C',
    async (context) => {
      const desk = await openDesk(context);
      desk.simulator.faults.networkDown();
      const daemon = desk.start(['run']);
      await daemon.prints('No connection to the gateway');
      expect(await desk.liveStatus()).toMatchObject({ protection: 'offline', daemon: { role: 'active' } });
      expect(await daemon.interrupt()).toMatchObject({ code: 0, stderr: '' });
    },
  );
});
