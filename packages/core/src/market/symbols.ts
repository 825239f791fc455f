import type { Instrument } from './instrument.js';
import { type Product, products } from './products.js';

const productsByName = new Map<string, Product>(
  products.flatMap((each) => [
    [each.root, each],
    [each.symbol, each],
  ]),
);

/** Finds a product by its ticker or by the gateway's root, in upper case. */
export function findProduct(name: string): Product | undefined {
  return productsByName.get(name);
}

const GATEWAY_ID = /^(?:CON\.)?F\.[A-Z]+\.([^.]+)/;

/** The ticker for whatever people or the gateway write: `nq`, `/NQ`, `ENQ` and `F.US.ENQ` all give `NQ`. */
export function normalizeSymbol(written: string): string {
  const name = written.trim().toUpperCase().replace(/^\//, '');
  const root = GATEWAY_ID.exec(name)?.[1] ?? name;
  return findProduct(root)?.symbol ?? root;
}

const MAX_REMEMBERED_CONTRACTS = 2_000;
const symbolsByContract = new Map<string, string>();

/**
 * The ticker that a ProjectX id suggests: `CON.F.US.EP.H27` gives `ES`, and an unknown product its root. It serves
 * where no instrument is at hand, as in stored events. With an account's state, use `symbolIn`.
 */
export function symbolOf(contractId: string): string {
  const known = symbolsByContract.get(contractId);
  if (known !== undefined) return known;
  if (symbolsByContract.size >= MAX_REMEMBERED_CONTRACTS) symbolsByContract.clear();
  const symbol = normalizeSymbol(contractId);
  symbolsByContract.set(contractId, symbol);
  return symbol;
}

export function namesItsProduct(contractId: string): boolean {
  return GATEWAY_ID.test(contractId) || findProduct(symbolOf(contractId)) !== undefined;
}

/** The contract's tick size and value from the built-in table, if its product is there. */
export function builtInInstrument(contractId: string): Instrument | null {
  const found = findProduct(symbolOf(contractId));
  if (!found) return null;
  return { contractId, symbol: found.symbol, tickSize: found.tickSize, tickValue: found.tickValue };
}
