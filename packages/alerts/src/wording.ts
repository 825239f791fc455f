import {
  dateAndTime,
  describeDuration,
  describeEvent,
  type RiskEvent,
  type RiskEventType,
} from '@riskrail/core';
import { type Alert, shorten } from './alert.js';
import { accountOf, type Group, type Occurrence } from './gathering.js';

const NAME_LENGTH = 60;
/** With the title and the time, this fits ntfy's 4,096 bytes in any script. */
const TEXT_LENGTH = 1000;

const HEADLINES: Partial<Record<RiskEventType, string>> = {
  'rule.violated': 'rule broken',
  'rule.warning': 'near a limit',
  'enforcement.started': 'enforcing',
  'enforcement.completed': 'enforced',
  'enforcement.failed': 'CANNOT ENFORCE',
  'enforcement.recovered': 'resolved, do nothing by hand',
  'lock.started': 'locked',
  'day.reset': 'new trading day',
  'system.started': 'started',
  'system.stopped': 'stopped',
  'system.error': 'needs attention',
  'latency.warning': 'running slowly',
};

const CODE_HEADLINES = new Map([
  ['stopped_while_locked', 'stopped during a lock'],
  ['killed_while_locked', 'was killed during a lock'],
  ['unlocked', 'unlocked'],
  ['applied_early', 'rules changed early'],
  ['wrong_passphrase', 'wrong passphrase'],
]);

export const TEST_ALERT: Alert = {
  severity: 'info',
  title: 'Riskrail: test alert',
  text: 'Alerts from Riskrail will arrive here.',
  count: 1,
  event: null,
};

export interface Wording {
  /** Default: alerts give the account's id. */
  readonly accountName?: (accountId: number) => string | undefined;
  /** The zone in which times are given. Default: UTC. */
  readonly timezone?: () => string;
}

export function alertFor(group: Group, { accountName, timezone }: Wording): Alert {
  const [{ event: first, count: repeats }] = group;
  const alike = group.filter(({ event }) => event.type === first.type);
  const latest = alike.at(-1)?.event ?? first;
  const count = alike.reduce((sum, each) => sum + each.count, 0);
  const accounts = [...new Set(group.map(({ event }) => accountOf(event)))].map((id) => ({
    name: id === undefined ? '' : oneLine(accountName?.(id) ?? `account ${id}`, NAME_LENGTH),
    news: newsOf(group.filter(({ event }) => accountOf(event) === id)),
  }));
  const subject = accounts.length > 1 ? `${accounts.length} accounts` : accounts[0]?.name;
  // A retried alert can arrive long after its event.
  const time = dateAndTime(latest.at, timezone?.() ?? 'UTC');
  const when = repeats === 1 ? time : `${count} times since the last alert, most recently ${time}`;
  return {
    severity: first.severity,
    title: `Riskrail: ${headlineOf(first)}${subject ? ` (${subject})` : ''}`,
    text: `${shorten(linesOf(accounts).join('\n'), TEXT_LENGTH)}\n${when}`,
    count,
    event: latest,
  };
}

function headlineOf(event: RiskEvent): string {
  if (event.type === 'rule.violated' && event.severity === 'info') return 'locked on schedule';
  const byCode = event.type === 'system.error' ? CODE_HEADLINES.get(event.code) : undefined;
  return byCode ?? HEADLINES[event.type] ?? event.type.replace(/[._]/g, ' ');
}

/** A breach has given the reason for its lock already. */
function newsOf(occurrences: readonly Occurrence[]): string {
  const sentences = occurrences.map(({ event }, index) => {
    if (index === 0 || event.type !== 'lock.started') return describeEvent(event);
    const { symbol, until } = event.lock;
    const span = until === null ? 'with no set end' : `for ${describeDuration(until - event.at)}`;
    return `Locked${symbol === null ? '' : ` in ${symbol}`} ${span}.`;
  });
  return oneLine(sentences.join(' '), TEXT_LENGTH);
}

/** The names come first, so that a message which is cut short still has them all. */
function linesOf(accounts: readonly { readonly name: string; readonly news: string }[]): string[] {
  const news = [...new Set(accounts.map((account) => account.news))];
  if (accounts.length === 1) return news;
  const names = accounts.map(({ name }) => name).join(', ');
  return [names, ...(news.length === 1 ? news : accounts.map((each) => `${each.name}: ${each.news}`))];
}

function oneLine(text: string, length: number): string {
  return shorten(text.replace(/[\p{Cc}\p{Zl}\p{Zp}\p{Bidi_Control}]+/gu, ' '), length);
}
