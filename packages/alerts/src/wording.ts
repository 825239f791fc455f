import { describeEvent, type RiskEvent, type RiskEventType } from '@riskrail/core';
import { type Alert, shorten } from './alert.js';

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

export const TEST_ALERT: Alert = {
  severity: 'info',
  title: 'Riskrail: test alert',
  text: 'Alerts from Riskrail will arrive here.',
  count: 1,
  event: null,
};

export function alertFor(
  event: RiskEvent,
  count: number,
  accountName?: (accountId: number) => string | undefined,
): Alert {
  const accountId = 'accountId' in event ? event.accountId : undefined;
  const name = accountId === undefined ? null : (accountName?.(accountId) ?? `account ${accountId}`);
  const headline = HEADLINES[event.type] ?? event.type.replace(/[._]/g, ' ');
  // A retried alert can arrive long after its event.
  const time = `${new Date(event.at).toISOString().slice(0, 19).replace('T', ' ')} UTC`;
  const when = count === 1 ? time : `${count} times since the last alert, most recently ${time}`;
  return {
    severity: event.severity,
    title: `Riskrail: ${headline}${name === null ? '' : ` (${oneLine(name, NAME_LENGTH)})`}`,
    text: `${oneLine(describeEvent(event), TEXT_LENGTH)}\n${when}`,
    count,
    event,
  };
}

function oneLine(text: string, length: number): string {
  return shorten(text.replace(/[\p{Cc}\p{Zl}\p{Zp}\p{Bidi_Control}]+/gu, ' '), length);
}
