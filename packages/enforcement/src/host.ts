import type { AccountEvent, AccountState, Broker, Clock, Logger, Priority, RiskEvent } from '@riskrail/core';
import type { LimitProbe } from './limit-probe.js';

/** `orders` reads the open orders alone. `thorough` adds recent orders to a `full` read, to show those still pending. */
export type ReadKind = 'orders' | 'full' | 'thorough';

/** What an account's enforcer needs of the engine. */
export interface EnforcerHost {
  readonly broker: Pick<Broker, 'closePosition' | 'cancelOrder' | 'modifyOrder' | 'placeOrder' | 'budget'>;
  readonly clock: Clock;
  readonly logger: Logger;
  /** Shared by the accounts of one login. Default: one for this account alone. */
  readonly probe?: LimitProbe;
  state(): AccountState;
  /** True while another guard may be acting on the same account. */
  isSecondLine?(): boolean;
  /** True while a close of this contract is under way that the state has no note of. */
  isClosingUnseen?(contractId: string): boolean;
  /** True when the stream may have missed the row of a new stop. */
  mayLackOrders?(): boolean;
  /** Runs an event through the account's rules at once. */
  dispatch(event: AccountEvent): void;
  /** Begins a read after this call, and resolves to true once the state includes it. It never rejects. */
  read(kind: ReadKind, priority?: Priority): Promise<boolean>;
  /** Stands in for the read of work that already looks done. It may make a smaller read, or put it off. */
  confirm?(): Promise<unknown>;
  emit(event: RiskEvent): void;
  /** Reports what enforcement threw when a timer or a reply set it going, and no caller was there to catch it. */
  fault(thrown: unknown): void;
  /** A close is leaving for a rule that asked at `since`. `answered` settles with its reply. */
  closing(since: number, isFirstTry: boolean, answered: Promise<unknown>): void;
}
