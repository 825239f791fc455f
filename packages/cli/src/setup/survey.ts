import type { Failure } from '@riskrail/core';
import { accountTerms, type Credentials } from '@riskrail/daemon';
import { type AccountTerms, isInPlay } from '@riskrail/dashboard';
import { createRiskManager, type RiskManager } from '@riskrail/engine';
import { type PresetName, presetRules, topstep } from '@riskrail/rules';
import { projectX } from '@riskrail/transport';
import { err, ok, type Result } from 'neverthrow';

const PATIENCE_MS = 60_000;

/** The login's accounts and their floors, from a manager that only observes, opens no hub and stores nothing. */
export async function surveyAccounts(
  credentials: Credentials,
  apiUrl: string | undefined,
): Promise<Result<AccountTerms[], Failure>> {
  const broker = projectX({ ...credentials, apiUrl, userHubUrl: false, marketHubUrl: false });
  const manager = createRiskManager({
    broker,
    mode: 'observe',
    preset: topstep(),
    rules: [],
    patterns: false,
  });
  // A manager waits for the gateway for ever. Someone at a form cannot.
  const patience = setTimeout(() => void manager.stop(), PATIENCE_MS);
  try {
    const listed = await broker.rest.accounts.list();
    if (listed.isErr()) return err(listed.error);
    const started = await manager.start();
    if (started.isErr()) return err(started.error);
    const accounts = manager.status().accounts.filter(isInPlay);
    const terms = accounts.map((account) => accountTerms(account, {}, []));
    return ok(terms.map((each) => (each.calledFor.length > 1 ? withEveryFloor(manager, each) : each)));
  } finally {
    clearTimeout(patience);
    await manager.stop();
    await broker.close();
  }
}

/** The floor at each size that the account may have, so that the trader can tell them apart. */
function withEveryFloor(manager: RiskManager, account: AccountTerms): AccountTerms {
  const floors = account.calledFor.flatMap((preset): [string, number][] => {
    manager.updateRules({
      overrides: { [account.id]: { preset: false, rules: presetRules(preset as PresetName) } },
    });
    const floor = manager.status().accounts.find(({ id }) => id === account.id)?.floor;
    return typeof floor === 'number' ? [[preset, floor]] : [];
  });
  return { ...account, floors: Object.fromEntries(floors) };
}
