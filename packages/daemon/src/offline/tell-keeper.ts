import { type Config, loadCredentials } from '@riskrail/config';
import { silentLogger, systemClock } from '@riskrail/core';
import { ok } from 'neverthrow';
import { auditBatch, type KeeperNotice, wrongPassphraseNotice } from '../outlets/keeper-notices.js';
import { withStorage } from './stored.js';

/** Audits and alerts from a command's own process. Neither waits for the other, and neither can fail the command. */
export async function tellKeeperDirectly(
  config: Config,
  notices: readonly KeeperNotice[],
  accountName?: string,
): Promise<void> {
  const { createAlerts } = await import('@riskrail/alerts');
  const alerts = createAlerts({
    channels: config.alerts,
    clock: systemClock,
    logger: silentLogger,
    accountName: () => accountName,
    timezone: () => config.policy.tradingDay.timezone,
  });
  for (const notice of notices) alerts.notify(notice);
  const login = (await loadCredentials(config.path)).unwrapOr(null)?.userName;
  const audited = withStorage(config, { login }, async (storage) =>
    ok(await storage.write(auditBatch(notices))),
  );
  await Promise.all([alerts.stop(), audited]);
}

/** Alerts and audits a wrong passphrase that no daemon saw. `attempt` completes "Someone tried to". */
export function reportWrongPassphrase(config: Config, attempt: string): Promise<void> {
  return tellKeeperDirectly(config, [wrongPassphraseNotice(attempt, Date.now())]);
}
