/** What a contract is. Ids are the broker's own, so everything asks here and nothing takes one apart. */
import type { Instrument } from '../market/instrument.js';
import { builtInInstrument, namesItsProduct, symbolOf } from '../market/symbols.js';
import type { AccountState } from './state.js';

type Knowledge = Pick<AccountState, 'ledger'>;

/** The broker's record of the contract. Until that has been read: the built-in table's, or null. */
export function instrumentIn({ ledger }: Knowledge, contractId: string): Instrument | null {
  return ledger.instruments[contractId] ?? builtInInstrument(contractId);
}

/** The contract's ticker, such as `ES`. Until the contract is identified, its id stands in. */
export function symbolIn({ ledger }: Knowledge, contractId: string): string {
  return ledger.instruments[contractId]?.symbol ?? symbolOf(contractId);
}

/** Whether `symbolIn` gives a ticker. Nothing may be closed for its symbol before it does. */
export function isIdentified({ ledger }: Knowledge, contractId: string): boolean {
  return ledger.instruments[contractId] !== undefined || namesItsProduct(contractId);
}
