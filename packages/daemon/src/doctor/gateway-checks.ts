/** The doctor's questions to the gateway. They only read and subscribe. */
import { setTimeout as sleep } from 'node:timers/promises';
import type { AccountIdentity } from '@riskrail/config';
import { describeDuration, marketSpellAt } from '@riskrail/core';
import type { Check } from '@riskrail/dashboard';
import { type AccountRef, isAccountPattern, refsFor } from '@riskrail/engine';
import type { MarketFeed, UserFeed } from '@riskrail/transport';
import { findAccount, titleOf } from '../access/accounts.js';
import { type Gateway, listAccounts } from '../access/gateway.js';

const PROBE_SYMBOL = 'MNQ';
const PATIENCE_MS = 10_000;
const POLL_MS = 50;
const SERIOUS_DRIFT_MS = 2000;
const SWITCHED_OFF = 'It is switched off in the config.';

export interface GatewayCheckOptions {
  /** The config's. */
  readonly accounts: readonly AccountRef[] | undefined;
  /** The accounts that earlier runs have stored. */
  readonly seen: readonly AccountIdentity[];
  /** Takes each subscription, to end it once the caller has no more use for its traffic. */
  readonly hold: (stop: () => void) => void;
}

export async function checkGateway(gateway: Gateway, options: GatewayCheckOptions): Promise<Check[]> {
  const listed = await listAccounts(gateway);
  if (listed.isErr()) return [{ name: 'Login', outcome: 'failed', detail: listed.error.message }];

  const { user, market } = gateway;
  const { accounts, check: accountsCheck } = checkAccounts(listed.value, options);
  if (user.status().state !== 'off') {
    for (const { id } of accounts) options.hold(user.onAccount(id, () => {}));
  }
  const [userCheck, quoteCheck] = await Promise.all([
    checkHub('Account stream', user),
    checkQuote(gateway, options),
  ]);
  return [
    { name: 'Login', outcome: 'ok', detail: 'The gateway accepts the user name and the API key.' },
    accountsCheck,
    userCheck,
    await checkHub('Quote stream', market),
    quoteCheck,
    checkClock(gateway.clockOffsetMs()),
  ];
}

function checkAccounts(
  listed: readonly AccountIdentity[],
  { accounts: wanted, seen }: GatewayCheckOptions,
): { accounts: readonly AccountIdentity[]; check: Check } {
  const accounts = listed.filter((account) => refsFor(wanted ?? ['*'], account).length > 0);
  const missing = wanted?.filter((ref) => !isAccountPattern(ref) && findAccount(listed, ref).isErr()) ?? [];
  const unknown = missing.filter((ref) => findAccount(seen, ref).isErr());
  const has = `It has ${listed.map(titleOf).join(', ') || 'no accounts'}.`;
  const found = (outcome: Check['outcome'], detail: string): ReturnType<typeof checkAccounts> => ({
    accounts,
    check: { name: 'Accounts', outcome, detail },
  });
  if (listed.length + seen.length === 0) return found('failed', 'This login has no accounts.');
  if (unknown.length > 0) return found('failed', `This login has no account ${unknown.join(', ')}. ${has}`);
  if (missing.length > 0) {
    const gone = `Gone from this login, as after a failure, a reset or a pass: ${missing.join(', ')}.`;
    return found('warning', `${gone} ${has}`);
  }
  if (accounts.length === 0) return found('warning', `No account of this login fits yet. ${has}`);
  return found('ok', accounts.map(titleOf).join(', '));
}

async function checkHub(name: string, hub: UserFeed | MarketFeed): Promise<Check> {
  await waitUntil(() => hub.status().state !== 'down' || hub.status().failures > 1);
  const { state, reason } = hub.status();
  if (state === 'off') return { name, outcome: 'skipped', detail: SWITCHED_OFF };
  if (state === 'up') return { name, outcome: 'ok', detail: 'Connected.' };
  return {
    name,
    outcome: 'failed',
    detail: reason ?? 'It did not connect in time. Check the network and the URL.',
  };
}

async function checkQuote({ rest, market, now }: Gateway, options: GatewayCheckOptions): Promise<Check> {
  const name = 'Live quote';
  if (market.status().state === 'off') return { name, outcome: 'skipped', detail: SWITCHED_OFF };
  const front = await rest.contracts.front(PROBE_SYMBOL);
  if (front.isErr()) return { name, outcome: 'failed', detail: front.error.message };

  const { contractId } = front.value;
  const price = (): number | null => market.quote(contractId)?.last ?? market.quote(contractId)?.bid ?? null;
  options.hold(market.onQuote(contractId, () => {}));
  await waitUntil(() => price() !== null || market.status().failures > 1);
  if (price() !== null) return { name, outcome: 'ok', detail: `${front.value.name} at ${price()}.` };
  return marketSpellAt(PROBE_SYMBOL, now?.() ?? Date.now()).open
    ? {
        name,
        outcome: 'failed',
        detail: `No price came for ${front.value.name}, although its market is open.`,
      }
    : {
        name,
        outcome: 'warning',
        detail: 'No price came, as the market is shut. Try again when it is open.',
      };
}

function checkClock(offsetMs: number): Check {
  const name = 'Clock';
  if (Math.abs(offsetMs) <= 1000)
    return { name, outcome: 'ok', detail: "It agrees with the gateway's to within a second." };
  const drift = `${describeDuration(Math.abs(offsetMs))} ${offsetMs > 0 ? 'behind' : 'ahead of'} the gateway's`;
  if (Math.abs(offsetMs) < SERIOUS_DRIFT_MS) return { name, outcome: 'ok', detail: `It is ${drift}.` };
  return { name, outcome: 'warning', detail: `It is ${drift}. Let the computer set its time automatically.` };
}

async function waitUntil(holds: () => boolean): Promise<void> {
  for (let waitedMs = 0; waitedMs < PATIENCE_MS && !holds(); waitedMs += POLL_MS) await sleep(POLL_MS);
}
