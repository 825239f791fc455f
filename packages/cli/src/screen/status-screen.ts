import { formatMoney, inPlainWords, ruleTitle, type Usage } from '@riskrail/core';
import type { DaemonStatus, NamedAccount } from '@riskrail/daemon';
import { NEAR_SHARE, nearlyReached } from '@riskrail/dashboard';
import type { AccountStatus, LockStatus, PositionStatus, Protection, RuleStatus } from '@riskrail/engine';
import { type Color, paint, safeLine } from '../terminal/terminal.js';
import { outlookLines } from './outlook-lines.js';
import { wrap } from './wrap.js';

const PROTECTION_COLORS: Record<Protection, Color> = { full: 'green', degraded: 'yellow', offline: 'red' };
const WAITS_FOR = {
  next_trading_day: 'the next trading day, or `riskrail apply`',
  confirmation: '`riskrail confirm`, as it would close or lock something at once',
  restart: 'a restart',
};
const BAR_CELLS = 20;
const MIN_BAR_CELLS = 6;

/**
 * The status as lines of at most `width` characters, safe for a terminal. If they are more than `height`, the rest is
 * cut off, and a line for each account goes first, so that no lock is out of sight.
 */
export function statusScreen(
  status: DaemonStatus,
  width: number,
  height = Number.POSITIVE_INFINITY,
): string[] {
  const top = new Screen(width);
  top.add(headline(status), PROTECTION_COLORS[status.protection]);
  for (const { id, name, nickname } of status.unguarded ?? [])
    top.add(`NOT GUARDED: ${nickname ?? name} (${id})`, 'red');
  const details = detailsOf(status, width);
  if (top.lines.length + details.length <= height) return [...top.lines, ...details];

  for (const account of status.accounts) top.add(...summaryOf(account, Date.parse(status.at)));
  const lines = [...top.lines, ...details];
  const shown = lines.slice(0, Math.max(1, height - 1));
  return [...shown, `(${lines.length - shown.length} more lines)`];
}

function summaryOf(account: NamedAccount, now: number): [text: string, color: Color] {
  const [text, color] = standing(account);
  const ends = account.locks
    .filter((lock) => lock.symbol === null)
    .map(({ until }) => (until === null ? Number.POSITIVE_INFINITY : Date.parse(until)));
  const leftMs = Math.max(...ends) - now;
  const left = Number.isFinite(leftMs) ? `, ${countdown(leftMs)} left` : '';
  return [`${account.nickname ?? account.name}: ${text}${left} (day ${money(account.totalPnl)})`, color];
}

function detailsOf(status: DaemonStatus, width: number): string[] {
  const screen = new Screen(width);
  const now = Date.parse(status.at);
  if (status.daemon && status.storage === 'failing')
    screen.add('Storage is failing. Guarding goes on.', 'yellow');
  if (status.configError) screen.add(`The config file is not in force: ${status.configError}`, 'red');
  for (const problem of status.alertProblems) screen.add(problem, 'yellow');
  for (const { change, waitsFor } of status.waiting) {
    screen.add(`Waiting for ${WAITS_FOR[waitsFor]}: ${inPlainWords(change)}`, 'yellow');
  }
  const accounts = status.accounts.toSorted(
    (first, second) => Number(isOver(first)) - Number(isOver(second)),
  );
  for (const account of accounts) addAccount(screen, account, now);
  return screen.lines;
}

/** Failed accounts pile up over the months, and must not push the live ones off the screen. */
function isOver({ gone, canTrade, positions }: AccountStatus): boolean {
  return gone === true || (canTrade === false && positions.length === 0);
}

class Screen {
  readonly lines: string[] = [];

  constructor(readonly width: number) {}

  add(text: string, color?: Color, indent = ''): void {
    for (const line of wrap(safeLine(text), this.width - indent.length)) {
      this.lines.push(indent + (color ? paint(color, line) : line));
    }
  }

  addDetail(text: string, color?: Color): void {
    this.add(text, color, '  ');
  }
}

function headline({ daemon, accounts, protection }: DaemonStatus): string {
  if (!daemon) {
    const stored = accounts.length > 0 ? 'This is the last stored state.' : 'Nothing is stored yet.';
    return `NOT PROTECTED: Riskrail is not running. ${stored} Start it with \`riskrail run\`.`;
  }
  if (daemon.role === 'standby')
    return 'STANDBY: this daemon is not guarding. It takes over if the active one stops.';
  if (accounts.every(({ gone }) => gone))
    return 'NOT PROTECTED: Riskrail is running, but has no account under guard.';
  return `Riskrail is running. Protection: ${protection}.`;
}

function addAccount(screen: Screen, account: NamedAccount, now: number): void {
  screen.lines.push('');
  const { id, name, nickname } = account;
  screen.add(nickname === undefined ? `${name} (${id})` : `${nickname} (${name}, ${id})`, 'bold');
  screen.addDetail(...standing(account));
  if (account.gone) return;
  for (const lock of account.locks) screen.addDetail(describeLock(lock, now), 'red');
  for (const { rule } of account.enforcing) screen.addDetail(`Still enforcing ${ruleTitle(rule)}.`, 'yellow');
  const why = account.protectionReasons.map((reason) => reason.replace(/\.?$/, '.'));
  const protection = [`Protection: ${account.protection}.`, ...why].join(' ');
  screen.addDetail(protection, PROTECTION_COLORS[account.protection]);
  for (const warning of account.warnings ?? []) screen.addDetail(warning.replace(/\.?$/, '.'), 'yellow');
  for (const line of outlookLines(account)) screen.addDetail(line);
  screen.addDetail(`Realized ${money(account.realizedPnl)}   Open ${money(account.unrealizedPnl)}`);
  if (account.positions.length === 0) screen.addDetail('No positions.', 'dim');
  for (const position of account.positions) screen.addDetail(describePosition(position));
  addStopRisk(screen, account);
  addLimits(screen, account.rules);
}

function addStopRisk(
  screen: Screen,
  { positions, riskAtStop = null, roomAfterStops = null }: AccountStatus,
): void {
  if (positions.length === 0 || riskAtStop === null) return;
  const room = roomAfterStops === null ? '' : `   Room after them ${money(roomAfterStops)}`;
  screen.addDetail(`Risk at the stops ${money(riskAtStop)}${room}`);
}

function standing(account: AccountStatus): [text: string, color: Color] {
  const { locks, canTrade, protection, rules, gone } = account;
  if (gone) return ['GONE from this login, and not protected.', 'yellow'];
  if (locks.some((lock) => lock.symbol === null)) return ['LOCKED', 'red'];
  if (canTrade === false) return ['LOCKED by the gateway, which has switched trading off.', 'red'];
  if (protection === 'offline') return ['NOT PROTECTED', 'red'];
  if (rules.every(({ mode }) => mode === 'observe'))
    return ['OBSERVING ONLY: no rule will close or lock anything.', 'yellow'];
  const symbols = [...new Set(locks.map((lock) => lock.symbol))];
  const near = nearlyReached(account);
  const caveats = [
    ...(symbols.length > 0 ? [`except ${symbols.join(', ')}`] : []),
    ...(near ? [`but near a limit: ${near.label}`] : []),
  ];
  return [['OK TO TRADE', ...caveats].join(', '), caveats.length > 0 ? 'yellow' : 'green'];
}

function describeLock({ kind, symbol, rule, until, reason }: LockStatus, now: number): string {
  const name = kind === 'lockout' ? 'Lockout' : 'Cooldown';
  const end = until === null ? 'no set end' : `${countdown(Date.parse(until) - now)} left`;
  return `${name}${symbol === null ? '' : ` in ${symbol}`}, ${end} (${ruleTitle(rule)}): ${reason}`;
}

/** As H:MM:SS. */
function countdown(ms: number): string {
  const seconds = Math.max(0, Math.ceil(ms / 1000));
  const twoDigits = (value: number): string => String(Math.floor(value) % 60).padStart(2, '0');
  return `${Math.floor(seconds / 3600)}:${twoDigits(seconds / 60)}:${twoDigits(seconds)}`;
}

function money(dollars: number | null): string {
  return dollars === null ? 'unknown' : formatMoney(dollars);
}

function describePosition({ size, symbol, averagePrice, unrealizedPnl, stops }: PositionStatus): string {
  const held = `${size < 0 ? 'Short' : 'Long'} ${Math.abs(size)} ${symbol} at ${Number(averagePrice.toFixed(7))}`;
  const stopList = stops.map(
    (stop) => `stop for ${stop.size}${stop.price === null ? '' : ` at ${stop.price}`}`,
  );
  return `${held}, open ${money(unrealizedPnl)}, ${stopList.join(', ') || 'no stop'}`;
}

function addLimits(screen: Screen, rules: readonly RuleStatus[]): void {
  const rows = rules.flatMap(({ usage, mode }) =>
    usage.map((each) => ({
      label: safeLine(each.label),
      figures: describeUsage(each) + (mode === 'observe' ? ' (observing)' : ''),
      share: shareOf(each),
    })),
  );
  const labelWidth = Math.max(0, ...rows.map((row) => row.label.length));
  const figuresWidth = Math.max(0, ...rows.map((row) => row.figures.length));
  const cells = Math.min(BAR_CELLS, screen.width - labelWidth - figuresWidth - '  [] '.length - 1);
  for (const { label, figures, share } of rows) {
    if (cells >= MIN_BAR_CELLS) {
      screen.lines.push(`  ${label.padEnd(labelWidth)} ${bar(share, cells)} ${figures}`);
    } else {
      screen.addDetail(`${label}: ${figures}`);
      screen.lines.push(`  ${bar(share, Math.max(1, Math.min(BAR_CELLS, screen.width - '  []'.length)))}`);
    }
  }
  for (const { name, problem } of rules)
    if (problem) screen.addDetail(`${ruleTitle(name)}: ${problem}`, 'red');
}

function describeUsage({ unit, used, limit, room }: Usage): string {
  const amount = (value: number): string => {
    if (unit === 'dollars') return formatMoney(value);
    return unit === 'seconds' ? countdown(value * 1000) : String(Number(value.toFixed(2)));
  };
  if (used === null || room === null) return `unknown of ${amount(limit)}`;
  return `${amount(used)} of ${amount(limit)}, ${amount(Math.max(0, room))} left`;
}

function shareOf({ used, limit }: Usage): number | null {
  if (used === null) return null;
  if (used <= 0) return 0;
  return limit === 0 ? 1 : Math.min(1, used / Math.abs(limit));
}

/** In ASCII, which every Windows console can show. */
function bar(share: number | null, cells: number): string {
  if (share === null) return `[${'?'.repeat(cells)}]`;
  const filled = Math.floor(share * cells);
  const nearLimit = share >= NEAR_SHARE ? 'yellow' : 'green';
  return `[${paint(share >= 1 ? 'red' : nearLimit, '#'.repeat(filled))}${'-'.repeat(cells - filled)}]`;
}
