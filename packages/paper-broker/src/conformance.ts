import { readChecks, streamChecks } from './conformance/reading-checks.js';
import { closeChecks, fillChecks, orderChecks } from './conformance/trading-checks.js';
import { type BrokerRig, type Check, Trial } from './conformance/trial.js';

export type { BrokerRig };

export interface BrokerConformanceOptions {
  /** How long a row may take to be streamed or listed. Default: 3,000. */
  readonly patienceMs?: number;
}

/**
 * The cases that prove a `Broker`, for any test runner. They trade, so give them a simulator or a paper account.
 * `setUp` is called for each case, and returns a broker that is not connected, on an account that is flat.
 *
 * @example
 * for (const { name, run } of brokerConformance(setUp)) test(name, run);
 */
export function brokerConformance(
  setUp: () => BrokerRig | Promise<BrokerRig>,
  { patienceMs = 3_000 }: BrokerConformanceOptions = {},
): { readonly name: string; readonly run: () => Promise<void> }[] {
  async function run(check: Check): Promise<void> {
    const rig = await setUp();
    try {
      await check(await Trial.begin(rig, patienceMs));
    } finally {
      try {
        await rig.broker.disconnect();
      } finally {
        await rig.tearDown?.();
      }
    }
  }

  const checks = { ...readChecks, ...streamChecks, ...fillChecks, ...closeChecks, ...orderChecks };
  return Object.entries(checks).map(([name, check]) => ({ name, run: () => run(check) }));
}
