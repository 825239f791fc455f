import { withLedger } from '../account/ledger.js';
import type { RiskEvent } from '../account/risk-event.js';
import type { AccountState, Lock } from '../account/state.js';
import { kept } from '../lists.js';
import type { Discovery, Rule } from './rule.js';

export function newsFrom({ news }: Discovery, state: AccountState, { name: rule, mode }: Rule): RiskEvent[] {
  const about = { at: state.now, severity: 'warning', source: 'rules', accountId: state.id } as const;
  return news.map((reason) => ({ type: 'rule.warning', ...about, rule, reason, mode }));
}

export function withoutLocksOf(state: AccountState, { name }: Rule): AccountState {
  const isOther = (lock: Lock): boolean => lock.rule !== name;
  const { observed } = state.ledger;
  return withLedger(
    { ...state, locks: kept(state.locks, isOther) },
    { observed: { ...observed, locks: kept(observed.locks, isOther) } },
  );
}
