import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '@riskrail/core';
import { auditBatch, type KeeperNotice } from '../outlets/keeper-notices.js';
import type { Duty } from './duty.js';
import type { ShiftSetup } from './shift.js';

/** A database that hangs must hold up neither a command nor a stop. */
const AUDIT_PATIENCE_MS = 2000;

/** Alerts and audits from the running daemon. One that is not guarding has no storage open, and only logs. */
export async function tellKeeper(
  { outlets }: ShiftSetup,
  duty: Duty,
  notices: readonly KeeperNotice[],
): Promise<void> {
  for (const notice of notices) outlets.feed.publish(notice);
  const storage = duty.shift?.parts?.storage;
  if (!storage || notices.length === 0) return;
  const audited = storage
    .write(auditBatch(notices))
    .catch((thrown) => outlets.log.warn({ error: messageOf(thrown) }, 'The audit trail lacks that notice'));
  await Promise.race([audited, sleep(AUDIT_PATIENCE_MS, undefined, { ref: false })]);
}
