import type { Failure } from '@riskrail/core';
import { err, type Result } from 'neverthrow';

/** A failure after which nothing has changed. */
export function refuse<Code extends string>(code: Code, message: string): Result<never, Failure<Code>> {
  return err({ code, message, retrySafe: true });
}
