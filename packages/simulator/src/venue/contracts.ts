import { BUSY_PRODUCTS, OTHER_PRODUCTS, type Product } from './products.js';

/** A contract to list at the venue. */
export interface ContractOptions {
  /** Such as `CON.F.US.MNQ.H27`. The symbol id (`F.US.MNQ`) is taken from it. */
  id: string;
  /** The ticker, the month letter and the year's last digit, such as `MNQH7`. */
  name: string;
  description?: string;
  tickSize: number;
  /** Dollars per tick, for one contract. */
  tickValue: number;
  /** The price it starts at. */
  price: number;
  /** Whether it is the front month (`activeContract` on the wire). Default: true. */
  front?: boolean;
  /** An expired contract is found only by id, and refuses orders and closes. Default: false. */
  expired?: boolean;
  /** Dollars per contract and side. Default: 0.36. */
  fee?: number;
  /** Dollars per contract and side. Default: 0.25. */
  commission?: number;
}

export type Contract = Required<ContractOptions> & { symbolId: string };

export function defineContract(options: ContractOptions): Contract {
  const { id, name, tickSize, tickValue, price } = options;
  if (!(tickSize > 0 && tickValue > 0)) {
    throw new RangeError(`Contract ${id} needs a tickSize and a tickValue above zero.`);
  }
  const contract = {
    id,
    name,
    tickSize,
    tickValue,
    price,
    description: options.description ?? name,
    front: options.front ?? true,
    expired: options.expired ?? false,
    fee: options.fee ?? 0.36,
    commission: options.commission ?? 0.25,
    symbolId: id.split('.').slice(1, -1).join('.'),
  };
  requireOnTick(contract, price);
  return contract;
}

export const toTicks = (contract: Contract, price: number): number => Math.round(price / contract.tickSize);

/** Rounds away the float noise of tick sizes such as 0.1. */
export const fromTicks = (contract: Contract, ticks: number): number =>
  Math.round(ticks * contract.tickSize * 1e9) / 1e9;

export const addTicks = (contract: Contract, price: number, ticks: number): number =>
  fromTicks(contract, toTicks(contract, price) + ticks);

export const isOnTick = (contract: Contract, price: number): boolean =>
  Math.abs(price / contract.tickSize - toTicks(contract, price)) < 1e-6;

/** Returns the price free of float noise, or throws when it lies between two ticks. */
export function requireOnTick(contract: Contract, price: number): number {
  if (isOnTick(contract, price)) return fromTicks(contract, toTicks(contract, price));
  throw new RangeError(`${price} is not a price of ${contract.id}, whose tick is ${contract.tickSize}.`);
}

const MONTHS = [
  { letter: 'H', label: 'March 2027', front: true },
  { letter: 'M', label: 'June 2027', front: false },
];

function listMonths(product: Product): Contract[] {
  const [root, ticker, title, tickSize, tickValue, price] = product;
  const costs = title.startsWith('Micro') ? {} : { fee: 1.4, commission: 0.5 };
  return MONTHS.map(({ letter, label, front }) =>
    defineContract({
      id: `CON.F.US.${root}.${letter}27`,
      name: `${ticker}${letter}7`,
      description: `${title}: ${label}`,
      tickSize,
      tickValue,
      price,
      front,
      ...costs,
    }),
  );
}

/** Built once and shared by every venue, which keeps a venue cheap to construct. */
export const BUILT_IN_CONTRACTS: ReadonlyMap<string, Contract> = new Map(
  [...BUSY_PRODUCTS, ...OTHER_PRODUCTS].flatMap(listMonths).map((contract) => [contract.id, contract]),
);

const QUIET_CONTRACTS = new Set(
  OTHER_PRODUCTS.map(([root]) => BUILT_IN_CONTRACTS.get(`CON.F.US.${root}.H27`)),
);

/** Moving all 51 products for days would fill the memory with prices that nobody has asked for. */
export const movesOnlyWhenUsed = (contract: Contract): boolean => QUIET_CONTRACTS.has(contract);
