/** Seeded months of a reckless trader. Each check holds Riskrail against the firm's own books. */
import type { RiskEvent } from '@riskrail/core';
import { Dice } from '../soak/dice.js';
import { Career } from './career.js';
import { type FirmAccount, type Size, TERMS } from './firm.js';

export const MOST_DAYS = 44;
/** One step of the price and the costs of the largest order, twice over, since the line is halfway to the floor. */
const LAST_GASP = 2 * (40 + 2 * 0.61 * 60);
const CENT = 0.011;

export interface Outcome {
  readonly failure: string | null;
  readonly counts: Record<string, number>;
}

class Months {
  readonly counts: Record<string, number> = {};
  failure: string | null = null;
  readonly #career: Career;
  readonly #dice: Dice;
  readonly #size: Size;
  /** A trader's edge, in dollars a trade. */
  readonly #edge: number;
  /** Nothing shows whether these payouts came before the day began or after, so the lower tier may apply. */
  #paidOvernight: readonly FirmAccount[] = [];
  #day = 0;

  constructor(seed: number) {
    this.#career = new Career(seed);
    this.#dice = new Dice(seed, 'career');
    this.#size = this.#dice.pick([50, 50, 100, 150] as const);
    this.#edge = (this.#dice.pick([0, 250, 450, 450]) * this.#size) / 50;
    this.#career.onEvent = (event) => this.#checkEvent(event);
  }

  async live(days: number): Promise<void> {
    const career = this.#career;
    career.firm.openAccount(this.#size, this.#dice.chance(0.4));
    await career.start();
    for (; this.#day < days && !this.failure; this.#day++) {
      await this.#spendDay();
      career.isHistoryDown = this.#dice.chance(0.1);
      if (career.isHistoryDown) this.#count('fault: history down');
      const night = this.#dice.pick(['awake', 'asleep', 'off'] as const);
      this.#count(`night: ${night}`);
      await career.nextDay(night, (passed) => this.#afterHours(passed));
    }
    await career.stop();
  }

  async #spendDay(): Promise<void> {
    const career = this.#career;
    const dice = this.#dice;
    this.#checkStatus();
    for (const account of career.firm.open) {
      if (dice.chance(0.3) && this.#payOut(account)) await career.settle();
      const headroom = career.firm.equity(account) - account.floor;
      const isSure = career.shown(account)?.protection === 'full';
      for (let trades = dice.between(1, 3); trades > 0 && account.standing === 'open'; trades--) {
        if (career.shown(account)?.locks.length) break;
        const dollars = dice.chance(0.08) ? -5_000 : this.#edge + dice.between(-400, 400);
        await career.trade(account, dice.pick([5, 10, 20, 20, 60]), dollars);
        if (dice.chance(0.05)) await this.#restart();
      }
      if (account.standing !== 'failed') continue;
      if (!isSure) this.#count('allowed: failed while protection was degraded');
      else if (headroom < LAST_GASP)
        this.#count(`allowed: failed on a day begun within $${LAST_GASP} of the floor`);
      else this.#fail(`account ${account.id} hit its floor from $${headroom} above it`);
    }
    await career.settle(6_000);
    this.#checkStatus();
    for (const { id, what } of career.firm.offences.splice(0))
      this.#fail(`account ${id} broke the firm's ${what} limit`);
  }

  async #restart(): Promise<void> {
    this.#count('restarts in the day');
    await this.#career.stop();
    await this.#career.start();
  }

  #payOut(account: FirmAccount): boolean {
    const most = this.#career.firm.mostPayable(account);
    if (most === 0) return false;
    this.#career.firm.payOut(account, this.#dice.between(125, most));
    this.#count('payouts');
    return true;
  }

  #afterHours(passed: readonly FirmAccount[]): void {
    const { firm, venue } = this.#career;
    for (const { size } of passed) {
      this.#count('passes');
      firm.openAccount(size, true);
    }
    this.#paidOvernight = firm.open.filter((account) => this.#dice.chance(0.2) && this.#payOut(account));
    if (firm.open.length === 0) {
      this.#count('resets');
      firm.openAccount(this.#size, false);
    }
    for (const { id, standing } of firm.accounts) {
      if (standing !== 'open' && venue.accountIds().includes(id) && this.#dice.chance(0.3))
        venue.removeAccount(id);
    }
  }

  #checkStatus(): void {
    const career = this.#career;
    const { protection, unguarded = [] } = career.status();
    if (unguarded.length > 0) this.#fail(`account ${unguarded[0]?.id} is unguarded`);
    if (protection !== 'full' && !career.isHistoryDown)
      this.#fail(
        `protection is ${protection}: ${career.status().accounts.flatMap((each) => each.protectionReasons)}`,
      );
    for (const account of career.firm.open) {
      const { id, size, isFunded, floor, contracts } = account;
      const shown = career.shown(account);
      if (shown?.protection !== 'full') {
        this.#count('allowed: figures unchecked while protection was degraded');
        continue;
      }
      const figures = `${shown.preset}, a floor of ${shown.floor} and ${shown.contractsAllowed} contracts`;
      const [floorGap, sizeGap] = [
        (shown.floor ?? Number.NaN) - floor,
        contracts - (shown.contractsAllowed ?? Number.NaN),
      ];
      const isExact = Math.abs(floorGap) < CENT && sizeGap === 0;
      const isSmaller = isFunded && sizeIn(shown.preset) < size && floorGap > -CENT && sizeGap >= 0;
      if (shown.preset === `topstep-${size}k${isFunded ? '-xfa' : ''}` && isExact)
        this.#count('checked: exact figures');
      else if (this.#paidOvernight.includes(account) && Math.abs(floorGap) < CENT && sizeGap > 0)
        this.#count('allowed: a lower tier, on the day after a payout in the night');
      else if (isSmaller) this.#count('allowed: stricter figures, from a smaller size that is not ruled out');
      else this.#fail(`account ${id} shows ${figures}; the firm has ${size}k, ${floor} and ${contracts}`);
    }
  }

  /** A loss limit locks only once the firm's books put the account within a tenth of it. */
  #checkEvent(event: RiskEvent): void {
    const career = this.#career;
    if (event.type === 'system.error' && event.severity === 'critical') this.#fail(event.message);
    if (event.type !== 'lock.started' || !['daily_realized_loss', 'trailing_drawdown'].includes(event.rule))
      return;
    const account = career.firm.open.find(({ id }) => id === event.accountId);
    if (!account) return;
    const size = sizeIn(career.shown(account)?.preset);
    const equity = career.firm.equity(account);
    const isDaily = event.rule === 'daily_realized_loss';
    const floor = Math.min(
      account.isFunded ? 0 : Number.POSITIVE_INFINITY,
      account.floor + TERMS[account.size].maxLoss - TERMS[size].maxLoss,
    );
    const line = isDaily ? account.dayStart - TERMS[size].dailyLoss * 0.9 : floor + TERMS[size].maxLoss / 10;
    if (equity > line + CENT)
      this.#fail(`account ${account.id} was locked at ${equity}, above ${line}: ${event.reason}`);
    this.#count(`checked: locks by ${event.rule}`);
  }

  #count(what: string): void {
    this.counts[what] = (this.counts[what] ?? 0) + 1;
  }

  #fail(detail: string): void {
    this.failure ??= `day ${this.#day + 1}: ${detail}`;
  }
}

function sizeIn(preset: string | null | undefined): Size {
  return Number(/\d+/.exec(preset ?? '')?.[0]) as Size;
}

export async function liveMonths(seed: number, days = MOST_DAYS): Promise<Outcome> {
  const months = new Months(seed);
  await months.live(days);
  return { failure: months.failure, counts: months.counts };
}
