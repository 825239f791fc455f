import {
  type Broker,
  type BrokerError,
  type BrokerResult,
  err,
  type Goal,
  type LockGoal,
  ok,
  type Priority,
  type Result,
  type RiskManager,
  type StartError,
} from 'riskrail';
import { expect, expectTypeOf, it } from 'vitest';

it('gives the author of a broker its results, with no other package', async () => {
  const failure: BrokerError = { code: 'no_position', message: 'Flat.', retrySafe: true };
  const close: Broker['closePosition'] = async (accountId) => (accountId === 1 ? ok() : err(failure));
  expect((await close(1, 'ES')).isOk()).toBe(true);
  expect((await close(2, 'ES'))._unsafeUnwrapErr()).toBe(failure);

  expectTypeOf<BrokerResult<number>>().toEqualTypeOf<Promise<Result<number, BrokerError>>>();
  expectTypeOf<RiskManager['start']>().returns.resolves.toEqualTypeOf<Result<void, StartError>>();
  expectTypeOf<Broker['accounts']>().parameter(0).toEqualTypeOf<Priority>();
  expectTypeOf<Extract<Goal, { type: 'lock' }>>().toEqualTypeOf<LockGoal>();
});
