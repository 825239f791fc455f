import { type Booking, type IdCounters, VenueAccount } from './account.js';
import type { SimulatorClock } from './clock.js';
import { BUILT_IN_CONTRACTS, type Contract, type ContractOptions, defineContract } from './contracts.js';
import type { ListLag } from './lists.js';
import { Market } from './market.js';
import { PastPrices } from './past-prices.js';
import { PushQueue } from './push-queue.js';
import { type Random, seededRandom, shuffled } from './random.js';
import type { AccountOptions, VenueOrder, VenueTrade } from './records.js';
import { ACTION, wireOrder, wirePosition, wireTrade } from './wire.js';

/** The accounts and markets of a venue, and the hub rows that report changes to them. */
export class Exchange {
  readonly clock: SimulatorClock;
  readonly pushes = new PushQueue();
  readonly accounts = new Map<number, VenueAccount>();
  // Real order and trade ids do not fit 32 bits, which catches clients that assume they do.
  readonly ids: IdCounters = { order: 3_000_000_001, trade: 2_500_000_001, position: 800_000_001 };
  contracts = BUILT_IN_CONTRACTS;
  listLag: ListLag = {};
  maxTradeRows = Number.POSITIVE_INFINITY;
  readonly #markets = new Map<string, Market>();
  readonly #seed: number;
  readonly #random: Random;
  readonly #shuffleRows: boolean;

  constructor(clock: SimulatorClock, seed: number, shuffleRows: boolean) {
    this.clock = clock;
    this.#seed = seed;
    this.#random = seededRandom(seed);
    this.#shuffleRows = shuffleRows;
  }

  addAccount(options: AccountOptions): VenueAccount {
    if (!Number.isSafeInteger(options.id))
      throw new RangeError(`Account id ${options.id} is not a whole number.`);
    if (this.accounts.has(options.id)) throw new RangeError(`Account ${options.id} exists already.`);
    const account = new VenueAccount(options, this.ids);
    this.accounts.set(account.id, account);
    return account;
  }

  addContracts(contracts: ContractOptions[]): void {
    const added = contracts.map((options): [string, Contract] => [options.id, defineContract(options)]);
    this.contracts = new Map([...this.contracts, ...added]);
  }

  account(accountId: number): VenueAccount {
    const account = this.accounts.get(accountId);
    if (!account)
      throw new RangeError(`The venue has no account ${accountId}. List it in the "accounts" option.`);
    return account;
  }

  contract(contractId: string): Contract {
    const contract = this.contracts.get(contractId);
    if (!contract)
      throw new RangeError(`The venue has no contract ${contractId}. List it in the "contracts" option.`);
    return contract;
  }

  hasMarket(contractId: string): boolean {
    return this.#markets.has(contractId);
  }

  pastOf(contractId: string): PastPrices {
    const { contract, firstUsedAt } = this.market(contractId);
    return new PastPrices(contract, this.#seed, firstUsedAt);
  }

  market(contractId: string): Market {
    let market = this.#markets.get(contractId);
    if (!market) {
      market = new Market(this.contract(contractId), this.clock.now());
      this.#markets.set(contractId, market);
    }
    return market;
  }

  order(orderId: number): VenueOrder {
    for (const account of this.accounts.values()) {
      const order = account.orders.get(orderId);
      if (order) return order;
    }
    throw new RangeError(`The venue has no order ${orderId}.`);
  }

  trade(tradeId: number): VenueTrade {
    for (const account of this.accounts.values()) {
      const trade = account.trades.find(({ id }) => id === tradeId);
      if (trade) return trade;
    }
    throw new RangeError(`The venue has no trade ${tradeId}.`);
  }

  announceOrder(order: VenueOrder): void {
    if (order.status === 'open' && order.type !== 'market')
      this.account(order.accountId).lastResting.set(order.id, { ...order });
    const record = wireOrder(order, this.contract(order.contractId));
    this.pushes.user('GatewayUserOrder', order.accountId, ACTION.updated, record);
  }

  announceTrade(trade: VenueTrade, action: number): void {
    this.pushes.user('GatewayUserTrade', trade.accountId, action, wireTrade(trade));
  }

  announceAccount(account: VenueAccount, balance = account.balance): void {
    this.pushes.user('GatewayUserAccount', account.id, ACTION.updated, { ...account.toWire(), balance });
  }

  /** The gateway sends a fill's four kinds of row in no fixed order. */
  announceFill(order: VenueOrder, booking: Booking, balanceBefore: number): void {
    const account = this.account(order.accountId);
    const { position } = booking;
    const groups = [
      (): void => this.announceOrder(order),
      (): void => {
        for (const trade of booking.trades) this.announceTrade(trade, ACTION.created);
        for (const opening of booking.closedOpenings) this.announceTrade(opening, ACTION.updated);
      },
      (): void => {
        const action = position.size === 0 ? ACTION.removed : ACTION.updated;
        const record = wirePosition(position, this.contract(order.contractId));
        this.pushes.user('GatewayUserPosition', account.id, action, record);
      },
      (): void => {
        this.announceAccount(account);
        if (this.#shuffleRows && this.#random() < 0.25) this.announceAccount(account, balanceBefore);
        this.announceAccount(account);
      },
    ];
    for (const announce of this.#shuffleRows ? shuffled(groups, this.#random) : groups) announce();
  }
}
