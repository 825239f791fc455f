import type { Failure } from '@riskrail/core';
import type { AccountStatus } from '@riskrail/engine';
import { err, ok, type Result } from 'neverthrow';

type Outcome<Code extends string> = Result<{ readonly message: string }, Failure<Code | 'unknown_account'>>;

/** Whether "all" includes it. Failed accounts pile up, and a request for each would delay the live ones. */
export function isInPlay({ gone, canTrade, positions, orders }: AccountStatus): boolean {
  return !gone && (canTrade !== false || positions.length > 0 || orders.length > 0);
}

/** One answer for an action on several accounts, a line for each. It fails if any did, and names those first. */
export function joinOutcomes<Code extends string>(
  outcomes: readonly Outcome<Code>[],
  unguarded: readonly { readonly id: number; readonly name: string }[] = [],
): Outcome<Code> {
  const failures = outcomes.flatMap((outcome) => (outcome.isErr() ? [outcome.error] : []));
  const lines = [
    ...new Set(failures.map(({ message }) => message)),
    ...outcomes.flatMap((outcome) => (outcome.isOk() ? [outcome.value.message] : [])),
    ...unguarded.map(({ id, name }) => `Not guarded, so left as it is: ${name} (${id}).`),
  ];
  if (outcomes.length === 0) {
    const message = ['No account is under guard, so nothing was done.', ...lines].join('\n');
    return err({ code: 'unknown_account', message, retrySafe: true });
  }
  const message = lines.join('\n');
  return failures[0] ? err({ ...failures[0], message }) : ok({ message });
}
