import { readFileSync, renameSync, writeFileSync } from 'node:fs';
import { fakeClock } from '@riskrail/core';
import { rulesFor } from '@riskrail/engine';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { loadConfig, openLiveConfig, setPassphrase } from '../src/index.js';
import { folderWith } from './folder.js';

const MORNING = '2026-11-03T15:00:00Z';
const DAY_END = '2026-11-03T23:00:00.000Z';
const LOGIN = [
  { id: 101, name: 'MAIN' },
  { id: 102, name: 'BIG' },
];

const limits = (loss, contracts = 5) =>
  `rules:\n  daily_realized_loss: { limit: ${loss} }\n  max_contracts: { limit: ${contracts} }\n`;

/** A live config on a manager whose accounts have each lost `market.loss` today. */
async function start(text, { path = folderWith(), clock = fakeClock(MORNING), login = LOGIN } = {}) {
  writeFileSync(path(), text);
  const notices = [];
  const config = (await loadConfig(path()))._unsafeUnwrap();
  const live = (
    await openLiveConfig({ config, clock, notify: (notice) => notices.push(notice) })
  )._unsafeUnwrap();
  onTestFinished(() => live.stop());
  if (live.settings().accounts?.some((ref) => !login.some(({ id, name }) => ref === id || ref === name))) {
    live.releaseClosedAccounts(login);
  }

  const market = { loss: 0 };
  let settings = live.settings();
  const guarded = ({ accounts }) =>
    login.filter(({ id, name }) => !accounts || accounts.includes(id) || accounts.includes(name));
  const ruleOf = (name, account = LOGIN[0], from = settings) =>
    rulesFor(from, account).find((rule) => rule.name === name);
  await live.watch({
    status: () => ({ accounts: guarded(settings) }),
    updateRules: (next) => {
      settings = next;
    },
    previewRules: (next) =>
      guarded(next).flatMap((account) => {
        const rule = ruleOf('daily_realized_loss', account, next);
        const breaks = rule?.mode === 'enforce' && market.loss >= rule.options.limit;
        return breaks
          ? [{ accountId: account.id, rule: rule.name, reason: `Lost $${market.loss} today` }]
          : [];
      }),
  });
  return {
    path,
    clock,
    live,
    notices,
    market,
    ruleOf,
    settings: () => settings,
    loss: (account) => ruleOf('daily_realized_loss', account)?.options.limit,
    waiting: () => live.status().waiting.map(({ change, waitsFor }) => `${waitsFor}: ${change}`),
    async save(edited) {
      writeFileSync(path(), edited);
      await live.reload();
    },
    async restart(edited, options = {}) {
      await live.stop();
      return start(edited, { path, clock, ...options });
    },
  };
}

describe('an edit', () => {
  it('applies its stricter part at once and its looser part the next trading day', async () => {
    const daemon = await start(limits(500));
    await daemon.save(limits(300, 9));
    expect([daemon.loss(), daemon.ruleOf('max_contracts').options.limit]).toEqual([300, 5]);
    expect(daemon.live.status().waiting).toMatchObject([
      { change: 'max_contracts: limit from 5 to 9', waitsFor: 'next_trading_day', appliesAt: DAY_END },
    ]);
    expect(daemon.notices.map(({ kind }) => kind)).toEqual(['applied', 'waiting']);

    daemon.clock.jump(Date.parse(DAY_END) - daemon.clock.now() - 1);
    await daemon.live.reload();
    expect(daemon.waiting()).toHaveLength(1);
    await daemon.clock.advance(5_000);
    await vi.waitFor(() => expect(daemon.waiting()).toEqual([]), { timeout: 20_000 });
    expect(daemon.ruleOf('max_contracts').options.limit).toBe(9);
  });

  it('gives a pattern its cooldown at once, and takes it away the next trading day', async () => {
    const text = (cooldown) => `${limits(500)}patterns:\n  quick_reentry: { cooldown: ${cooldown} }`;
    const daemon = await start(limits(500));
    const cooldown = (of = daemon) => of.ruleOf('quick_reentry')?.options.cooldown;
    await daemon.save(text('10 min'));
    await daemon.save(text('1m'));
    expect([cooldown(), daemon.waiting()]).toEqual([
      '600s',
      ['next_trading_day: quick_reentry: cooldown from 600s to 60s'],
    ]);
    await daemon.save(`${limits(500)}patterns: off`);
    const restarted = await daemon.restart(text('off'));
    expect([cooldown(restarted), restarted.waiting()]).toEqual([
      '600s',
      ['next_trading_day: quick_reentry turned off'],
    ]);
    daemon.clock.jump(Date.parse(DAY_END) - daemon.clock.now());
    await daemon.clock.advance(5_000);
    await vi.waitFor(() => expect(cooldown(restarted)).toBeUndefined(), { timeout: 20_000 });
  });

  it('is split within one rule, down to a symbol or an entry of a list', async () => {
    const text = (mnq, es, blocked) =>
      `rules:\n  max_contracts_per_instrument: { limits: { ${mnq}, ${es} } }\n  symbol_blocks: { blocked_symbols: ${blocked} }`;
    const daemon = await start(text('MNQ: 2', 'ES: 2', '[RTY, CL]'));
    await daemon.save(text('mnq: 1', 'ES: 3', '[RTY, GC]'));
    expect(daemon.ruleOf('max_contracts_per_instrument').options.limits).toEqual({ MNQ: 1, ES: 2 });
    expect(daemon.ruleOf('symbol_blocks').options.blockedSymbols).toEqual(['RTY', 'CL', 'GC']);
    expect(daemon.waiting()).toHaveLength(2);
  });

  const BOTH = 'accounts: [101, 102]\n';
  it.each([
    [`${BOTH}${limits(900)}`, 'daily_realized_loss: limit from 500 to 900'],
    [`${BOTH}rules:\n  max_contracts: { limit: 5 }`, 'daily_realized_loss turned off'],
    [`${BOTH}${limits('500, mode: observe')}`, 'daily_realized_loss: mode from not set to observe'],
    [`${BOTH}${limits(500)}mode: observe`, 'mode from enforce to observe'],
    [`accounts: [102]\n${limits(500)}`, 'account 101 no longer guarded'],
    [
      `${BOTH}${limits(500)}trading_day: { reset: "9:05" }`,
      'trading day reset from 17:00 America/Chicago to 09:05 America/Chicago',
    ],
    [
      `accounts: [MAIN, 102]\n${limits(500)}overrides: { MAIN: { rules: { daily_realized_loss: { limit: 900 } } } }`,
      'daily_realized_loss: limit from 500 to 900 (account 101)',
    ],
  ])('that loosens waits, across a restart too, case %#', async (edited, change) => {
    const first = await start(`${BOTH}${limits(500)}`);
    await first.save(edited);
    const second = await first.restart(edited);
    for (const daemon of [first, second]) {
      expect(daemon.waiting()).toEqual([`next_trading_day: ${change}`]);
      expect(daemon.ruleOf('daily_realized_loss')).toMatchObject({
        mode: 'enforce',
        options: { limit: 500 },
      });
      expect(daemon.settings()).toMatchObject({ accounts: [101, 102], tradingDay: { reset: '17:00' } });
    }
    second.clock.jump(Date.parse(DAY_END) - second.clock.now());
    expect((await second.restart(edited)).waiting()).toEqual([]);
  });

  it('is no change when it only respells, and ends a wait when it is undone', async () => {
    const daemon = await start(`accounts: [101]\n${limits(500)}`);
    await daemon.save(`accounts: [MAIN]\n${limits('-$500.00')}`);
    expect(daemon.notices).toEqual([]);
    await daemon.save(`accounts: [101]\n${limits(900)}`);
    await daemon.save(`accounts: [101]\n${limits(500)}`);
    expect(daemon.waiting()).toEqual([]);
  });

  it('is free while the rules only observe', async () => {
    const daemon = await start(`mode: observe\n${limits(500)}`);
    await daemon.save(limits(900));
    expect(daemon.ruleOf('daily_realized_loss')).toMatchObject({ mode: 'enforce', options: { limit: 900 } });
  });

  it("never gives an account that is on its way out another's preset", async () => {
    const daemon = await start(limits(500));
    await daemon.save(`accounts: [101]\npreset: topstep-50k\n${limits(500)}`);
    expect(daemon.ruleOf('trailing_drawdown')).toBeDefined();
    expect(daemon.ruleOf('trailing_drawdown', LOGIN[1])).toBeUndefined();
    expect(daemon.loss(LOGIN[1])).toBe(500);
  });

  it('drops a mistyped or closed account at once', async () => {
    const daemon = await start(`accounts: [101]\n${limits(500)}`);
    await daemon.save(`accounts: [101, 12]\n${limits(500)}`);
    await daemon.save(`accounts: [101, 102]\n${limits(500)}`);
    expect(daemon.settings().accounts).toEqual([101, 102]);
    const afterReset = await daemon.restart(`accounts: [102]\n${limits(500)}`, { login: [LOGIN[1]] });
    expect(afterReset.settings().accounts).toEqual([102]);
  });

  it('that is invalid keeps the old rules and alerts once', async () => {
    const daemon = await start(limits(500));
    await daemon.save(limits('1.000'));
    await daemon.live.reload();
    expect(daemon.loss()).toBe(500);
    expect(daemon.notices).toMatchObject([{ kind: 'invalid', severity: 'warning' }]);
    expect(daemon.live.status().error).toContain('riskrail.yaml:2');
    await daemon.save(limits(400));
    expect([daemon.loss(), daemon.live.status().error]).toEqual([400, null]);
  });

  it('says which keys need a restart, and stores or shows no secret', async () => {
    const daemon = await start(limits(500));
    await daemon.save(`${limits(400)}heartbeat: { url: "https://a.test/s3cret" }`);
    expect(daemon.waiting()).toEqual(['restart: heartbeat changed']);
    const stored = readFileSync(daemon.path('.riskrail/rules-in-force.json'), 'utf8');
    expect(stored).toContain('400');
    expect(stored + JSON.stringify(daemon.notices)).not.toContain('s3cret');
  });

  it('warns of an override that matches no account', async () => {
    const { notices } = await start(`${limits(500)}overrides: { MIAN: { mode: observe } }`);
    expect(notices).toMatchObject([{ kind: 'warning', message: expect.stringContaining('MIAN') }]);
  });

  it('cannot loosen an override by id with a second one by name', async () => {
    const own = (limit) => `{ rules: { daily_realized_loss: { limit: ${limit} } } }`;
    const first = await start(`${limits(500)}overrides: { 101: ${own(200)} }`);
    const second = await first.restart(`${limits(500)}overrides: { 101: ${own(200)}, main: ${own(400)} }`);
    expect(second.loss()).toBe(200);
    expect(second.notices.at(-1).message).toContain('two overrides');
  });

  it("drops a closed account's override at start-up", async () => {
    const first = await start(`${limits(500)}overrides: { 102: { rules: { max_contracts: { limit: 1 } } } }`);
    const second = await first.restart(limits(500), { login: [LOGIN[0]] });
    expect(second.live.releaseClosedAccounts([LOGIN[0]])).toBe(true);
    expect(second.live.settings().overrides).toEqual({});
  });

  it('is seen when an editor saves by renaming', async () => {
    const daemon = await start(limits(500));
    writeFileSync(daemon.path('draft'), limits(400));
    renameSync(daemon.path('draft'), daemon.path());
    const poll = async () => {
      await daemon.clock.advance(400);
      expect(daemon.loss()).toBe(400);
    };
    await vi.waitFor(poll, { interval: 5, timeout: 20_000 });
    await daemon.live.stop();
    expect(daemon.clock.pending()).toBe(0);
  });

  it('that loosens applies at once with the passphrase', async () => {
    const daemon = await start(limits(500));
    await setPassphrase(daemon.path('.riskrail'), { next: 'open sesame', restrained: false });
    writeFileSync(daemon.path(), limits(900));
    expect((await daemon.live.applyNow('a wild guess'))._unsafeUnwrapErr().code).toBe('wrong_passphrase');
    expect(daemon.loss()).toBe(500);
    expect((await daemon.live.applyNow('open sesame'))._unsafeUnwrap()).toEqual([
      'daily_realized_loss: limit from 500 to 900',
    ]);
    expect((await daemon.restart(limits(900))).loss()).toBe(900);
  });
});

describe('a stricter limit that would lock now', () => {
  async function halfTyped() {
    const daemon = await start(limits(500));
    daemon.market.loss = 120;
    await daemon.save(limits(50, 2));
    return daemon;
  }

  it('waits for a confirmation, while the other changes apply', async () => {
    const daemon = await halfTyped();
    expect([daemon.loss(), daemon.ruleOf('max_contracts').options.limit]).toEqual([500, 2]);
    expect(daemon.live.status().waiting).toMatchObject([
      { waitsFor: 'confirmation', reason: expect.stringContaining('Lost $120') },
    ]);
    daemon.market.loss = 0;
    daemon.clock.jump(86_400_000);
    await daemon.save(limits(50, 2));
    expect(daemon.loss()).toBe(500);
    expect((await daemon.live.confirm())._unsafeUnwrap()).toEqual([
      'daily_realized_loss: limit from 500 to 50',
    ]);
    expect(daemon.loss()).toBe(50);
    expect((await daemon.live.confirm())._unsafeUnwrapErr().code).toBe('nothing_waiting');
  });

  it('can be corrected with no wait', async () => {
    const daemon = await halfTyped();
    await daemon.save(limits(450, 2));
    expect([daemon.loss(), daemon.waiting()]).toEqual([450, []]);
  });

  it('applies at a restart', async () => {
    expect((await (await halfTyped()).restart(limits(50))).loss()).toBe(50);
  });

  it('includes a switch to enforce', async () => {
    const daemon = await start(`mode: observe\n${limits(500)}`);
    daemon.market.loss = 600;
    await daemon.save(limits(500));
    expect(daemon.waiting()).toEqual(['confirmation: mode from observe to enforce']);
  });
});

describe('the stored rules', () => {
  it('are set aside when damaged, and refused when from a newer format', async () => {
    const first = await start(limits(500));
    const stored = first.path('.riskrail/rules-in-force.json');
    writeFileSync(stored, '{"version":1,"pol');
    const second = await first.restart(limits(900));
    expect(second.notices[0].message).toContain('set aside');
    expect(readFileSync(`${stored}.damaged`, 'utf8')).toBe('{"version":1,"pol');

    writeFileSync(stored, '{"version":2}');
    const config = (await loadConfig(first.path()))._unsafeUnwrap();
    const opened = await openLiveConfig({ config, clock: first.clock, notify: () => {} });
    expect(opened._unsafeUnwrapErr().code).toBe('newer_format');
  });
});
