import type { AccountState, Rule } from '@riskrail/core';

export { Enforcer } from './enforcer.js';
export type { EnforcerHost, ReadKind } from './host.js';

/** @deprecated It does nothing. */
export function rehearse(_current: AccountState, _rules: readonly Rule[]): void {}
