import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import { statusScreen } from '../src/screen/status-screen.js';
import { safeJson } from '../src/terminal/terminal.js';

const usage = { label: 'Daily loss', unit: 'dollars', limit: 500, used: 250, room: 250 };
const lock = { rule: 'manual', kind: 'lockout', symbol: null, until: '2027-01-04T16:02:03Z', reason: 'Tilt' };
const account = {
  id: 101,
  name: 'COMBINE',
  canTrade: true,
  protection: 'full',
  protectionReasons: [],
  realizedPnl: -250,
  unrealizedPnl: null,
  positions: [{ symbol: 'MNQ', size: -2, averagePrice: 21_000.25, unrealizedPnl: null, stops: [] }],
  locks: [],
  enforcing: [],
  rules: [{ name: 'daily_realized_loss', mode: 'enforce', usage: [usage], problem: null }],
};

function screenOf(changes, width = 100) {
  const status = { at: '2027-01-04T15:00:00Z', daemon: { role: 'active' }, protection: 'full', waiting: [] };
  return statusScreen({ ...status, alertProblems: [], accounts: [{ ...account, ...changes }] }, width);
}

beforeEach(() => void vi.stubEnv('NO_COLOR', '1'));
afterEach(() => void vi.unstubAllEnvs());

describe('the status screen', () => {
  it('shows an account at a glance', () => {
    expect(screenOf({})).toEqual([
      'Riskrail is running. Protection: full.',
      '',
      'COMBINE (101)',
      '  OK TO TRADE',
      '  Protection: full.',
      '  Realized -$250.00   Open unknown',
      '  Short 2 MNQ at 21000.25, open unknown, no stop',
      '  Daily loss [##########----------] $250.00 of $500.00, $250.00 left',
    ]);
  });

  it.for([
    [{ locks: [lock] }, 'LOCKED'],
    [{ locks: [{ ...lock, symbol: 'RTY' }] }, 'OK TO TRADE, except RTY'],
    [{ canTrade: false }, 'LOCKED by the gateway, which has switched trading off.'],
    [{ gone: true, locks: [lock] }, 'GONE from this login, and not protected.'],
    [{ protection: 'offline' }, 'NOT PROTECTED'],
    [{ rules: [{ mode: 'observe', usage: [] }] }, 'OBSERVING ONLY: no rule will close or lock anything.'],
  ])('gives the verdict for %j', ([changes, verdict]) => {
    expect(screenOf(changes)[3].trim()).toBe(verdict);
  });

  it('shows where an account stands with its firm', () => {
    const passing = { profit: 1_200, needed: 3_000, bestDay: 700 };
    const payout = { winningDays: 2, winningDaysNeeded: 5, winningDay: 150, bestDayShare: 0.375 };
    const terms = { preset: 'topstep-50k-xfa', presetGuessed: true, contractsAllowed: 2 };
    expect(screenOf({ ...terms, floor: 0, roomAboveFloor: 500, passing, payout }).slice(5, 9)).toEqual([
      '  Preset topstep-50k-xfa (size guessed)   Contracts allowed today 2',
      '  Floor $0.00   Room above it $500.00',
      '  To pass: $1,200.00 of $3,000.00, $1,800.00 to go; best day $700.00',
      '  To a payout: 2 of 5 days of $150.00 or more; the best day is 38% of the profit',
    ]);
  });

  it('names the unguarded accounts at the top', () => {
    const status = {
      daemon: {},
      waiting: [],
      alertProblems: [],
      accounts: [],
      unguarded: [{ id: 7, name: 'NEW' }],
    };
    expect(statusScreen(status, 80)[1]).toBe('NOT GUARDED: NEW (7)');
  });

  it('says why an account is locked, and counts down', () => {
    expect(screenOf({ locks: [lock] })).toContain('  Lockout, 1:02:03 left (Your request): Tilt');
  });

  it.for([12, 30, 50])('fits %i columns', (width) => {
    const lengths = screenOf({ locks: [lock] }, width).map((line) => line.length);
    expect(Math.max(...lengths)).toBeLessThanOrEqual(width);
  });

  it('keeps every verdict in sight on a screen that is too short', () => {
    const accounts = [
      { ...account, totalPnl: -250 },
      { ...account, name: 'FUNDED', totalPnl: null, locks: [lock] },
    ];
    const status = {
      at: '2027-01-04T15:00:00Z',
      daemon: {},
      protection: 'full',
      waiting: [],
      alertProblems: [],
    };
    expect(statusScreen({ ...status, accounts }, 80, 4)).toEqual([
      'Riskrail is running. Protection: full.',
      'COMBINE: OK TO TRADE (day -$250.00)',
      'FUNDED: LOCKED, 1:02:03 left (day unknown)',
      '(15 more lines)',
    ]);
  });

  it('uses colour only when it is wanted', () => {
    vi.stubEnv('FORCE_COLOR', '1');
    expect(screenOf({}).join()).not.toContain('\u001b');
    vi.stubEnv('NO_COLOR', '');
    expect(screenOf({}).join()).toContain('\u001b[32mOK TO TRADE');
  });

  it('keeps a name from acting on the terminal', () => {
    const name = 'A\u001b[2J\r\nB\u009b\u202e';
    expect(screenOf({ name })[2]).toBe('A\ufffd[2J B\ufffd\ufffd (101)');
    expect(safeJson({ name })).toMatch(/^[ -~]+$/);
    expect(JSON.parse(safeJson({ name }, 2))).toEqual({ name });
  });
});
