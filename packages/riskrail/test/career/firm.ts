/** Topstep's side of an account's life, judged from the venue's records alone. It shares no code or figure with Riskrail. */
import type { Venue } from '../../../simulator/src/venue/venue.js';

export const MNQ = 'CON.F.US.MNQ.H27';
const DOLLARS_PER_POINT = 2;
const MICROS_PER_CONTRACT = 10;
/** An excess that is taken back within this is forgiven. */
const OVERSIZE_GRACE_MS = 2_000;
const TIER_EDGES = [1_500, 2_000, 3_000, 4_500];

export const TERMS = {
  50: { target: 3_000, maxLoss: 2_000, dailyLoss: 1_000, tiers: [2, 3, 5, 5, 5] },
  100: { target: 6_000, maxLoss: 3_000, dailyLoss: 2_000, tiers: [3, 4, 5, 10, 10] },
  150: { target: 9_000, maxLoss: 4_500, dailyLoss: 3_000, tiers: [3, 4, 5, 10, 15] },
};

export type Size = keyof typeof TERMS;

export interface FirmAccount {
  readonly id: number;
  readonly size: Size;
  readonly isFunded: boolean;
  standing: 'open' | 'failed' | 'passed';
  floor: number;
  /** The balance that the day's P&L counts from. */
  dayStart: number;
  contracts: number;
  /** Each closed day's result, since the last payout. */
  days: number[];
  oversizeSince: number | null;
}

export class Firm {
  readonly accounts: FirmAccount[] = [];
  /** What the firm would have punished, short of ending the account. */
  readonly offences: { readonly id: number; readonly what: 'daily loss' | 'size' }[] = [];
  readonly #venue: Venue;
  readonly #now: () => number;

  constructor(venue: Venue, now: () => number) {
    this.#venue = venue;
    this.#now = now;
  }

  get open(): FirmAccount[] {
    return this.accounts.filter(({ standing }) => standing === 'open');
  }

  openAccount(size: Size, isFunded: boolean): FirmAccount {
    const id = 101 + this.accounts.length;
    const balance = isFunded ? 0 : size * 1_000;
    const account: FirmAccount = {
      id,
      size,
      isFunded,
      standing: 'open',
      floor: balance - TERMS[size].maxLoss,
      dayStart: balance,
      contracts: TERMS[size].tiers.at(isFunded ? 0 : -1) ?? 0,
      days: [],
      oversizeSince: null,
    };
    this.accounts.push(account);
    this.#venue.addAccount({ id, name: `${isFunded ? 'EXPRESS' : `${size}KTC`}-V2-${id}`, balance });
    return account;
  }

  equity({ id }: FirmAccount): number {
    const { last } = this.#venue.prices(MNQ);
    const open = this.#venue
      .positions(id)
      .map(({ size, averagePrice }) => size * (last - averagePrice) * DOLLARS_PER_POINT);
    return this.#venue.balance(id) + (open[0] ?? 0);
  }

  /** Call it after every price and every order. */
  watch(): void {
    for (const account of this.open) {
      const { id, size, floor, dayStart, contracts } = account;
      const held = Math.abs(this.#venue.positionSize(id, MNQ));
      account.oversizeSince =
        held > contracts * MICROS_PER_CONTRACT ? (account.oversizeSince ?? this.#now()) : null;
      if (this.#now() - (account.oversizeSince ?? this.#now()) > OVERSIZE_GRACE_MS)
        this.offences.push({ id, what: 'size' });
      if (dayStart - this.equity(account) >= TERMS[size].dailyLoss)
        this.offences.push({ id, what: 'daily loss' });
      if (this.equity(account) <= floor) this.#end(account, 'failed');
    }
  }

  /** Trails the floors, sets tomorrow's sizes, and returns the Combines that have passed. */
  endDay(): FirmAccount[] {
    return this.open.filter((account) => {
      const { target, maxLoss, tiers } = TERMS[account.size];
      const opening = account.isFunded ? 0 : account.size * 1_000;
      const balance = this.#venue.balance(account.id);
      account.days.push(balance - account.dayStart);
      account.dayStart = balance;
      account.floor = Math.max(account.floor, Math.min(opening, balance - maxLoss));
      if (account.isFunded)
        account.contracts = tiers[TIER_EDGES.filter((edge) => balance >= edge).length] ?? 0;
      const hasPassed =
        !account.isFunded && balance - opening >= Math.max(target, Math.max(...account.days) / 0.55);
      if (hasPassed) this.#end(account, 'passed');
      return hasPassed;
    });
  }

  /** Half the balance, after five winning days. Less than $125 is not paid. */
  mostPayable({ id, isFunded, days }: FirmAccount): number {
    const half = Math.floor(this.#venue.balance(id) / 2);
    return isFunded && days.filter((result) => result >= 150).length >= 5 && half >= 125 ? half : 0;
  }

  payOut(account: FirmAccount, dollars: number): void {
    if (dollars > this.mostPayable(account))
      throw new Error(`Account ${account.id} has not earned $${dollars}`);
    account.floor = 0;
    account.dayStart -= dollars;
    account.days = [];
    this.#venue.updateAccount(account.id, { balance: this.#venue.balance(account.id) - dollars });
  }

  #end(account: FirmAccount, standing: FirmAccount['standing']): void {
    account.standing = standing;
    this.#venue.trader.close(account.id, MNQ);
    this.#venue.updateAccount(account.id, { canTrade: false });
  }
}
