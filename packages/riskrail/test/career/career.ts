/** One trader's months at the firm, beside a Riskrail whose whole config is `preset: topstep`. Idle time is skipped. */
import { parseConfig } from '@riskrail/config';
import { fakeClock, type RiskEvent } from '@riskrail/core';
import { createRiskManager, type RiskManager } from '@riskrail/engine';
import { memoryStorage } from '@riskrail/storage';
import { Venue } from '../../../simulator/src/venue/venue.js';
import { Firm, type FirmAccount, MNQ } from './firm.js';
import { type Wire, wireTo } from './wire.js';

const HOUR_MS = 3_600_000;
/** A Monday, 09:00 in Chicago: clear of the news and of early closes. The clocks change 45 trading days later. */
const FIRST_MORNING = Date.parse('2027-01-11T15:00:00Z');
const MORNING_TO_RESET_MS = 8 * HOUR_MS;
const STEP_MS = 100;
/** Long enough for two polls of the balance, and for a payout to be believed. */
const SETTLE_MS = 25_000;

/** How Riskrail spends the night: running through the day's reset, asleep, or stopped. */
export type Night = 'awake' | 'asleep' | 'off';

const { settings } = parseConfig('preset: topstep', 'riskrail.yaml')._unsafeUnwrap();

export class Career {
  readonly clock = fakeClock(FIRST_MORNING);
  readonly venue: Venue;
  readonly firm: Firm;
  readonly events: RiskEvent[] = [];
  /** Called as each event is told, while the venue still shows its cause. */
  onEvent = (_event: RiskEvent) => {};
  isHistoryDown = false;
  readonly #storage = memoryStorage();
  #running: (Wire & { readonly manager: RiskManager }) | null = null;
  #morning = FIRST_MORNING;

  constructor(seed = 1) {
    this.venue = new Venue({ clock: this.clock, seed, accounts: [] });
    this.venue.setPrice(MNQ, 21_000);
    this.firm = new Firm(this.venue, () => this.clock.now());
  }

  status() {
    if (!this.#running) throw new Error('Riskrail is not running');
    return this.#running.manager.status();
  }

  shown({ id }: FirmAccount) {
    return this.status().accounts.find((account) => account.id === id);
  }

  async start() {
    const wire = wireTo(this.venue, this.clock, () => this.isHistoryDown);
    const manager = createRiskManager({
      ...settings,
      broker: wire.broker,
      clock: this.clock,
      storage: this.#storage,
    });
    manager.on('*', (event) => {
      this.events.push(event);
      this.onEvent(event);
    });
    this.#running = { ...wire, manager };
    const started = manager.start();
    await this.settle();
    (await started)._unsafeUnwrap();
  }

  async stop() {
    const stopped = this.#running?.manager.stop();
    this.#running = null;
    await this.clock.advance(10_000);
    await stopped;
  }

  async settle(ms = SETTLE_MS) {
    await this.clock.advance(ms);
    this.firm.watch();
  }

  async move(points: number) {
    this.venue.setPrice(MNQ, this.venue.prices(MNQ).last + points);
    this.firm.watch();
    this.#running?.sendQuote(MNQ);
    await this.settle(STEP_MS);
  }

  /** Buys micros and holds them, about $20 at a time, until they have made `dollars` or someone else has closed them. */
  async trade(account: FirmAccount, micros: number, dollars: number) {
    const { venue } = this;
    const held = () => venue.positionSize(account.id, MNQ);
    venue.trader.buy(account.id, MNQ, micros);
    await this.move(0);
    if (held() > 0 && account.oversizeSince !== null) await this.settle(3_000);
    for (let made = 0; held() > 0 && Math.abs(made) < Math.abs(dollars); ) {
      const points = (Math.sign(dollars) * Math.max(1, Math.floor(40 / held()))) / 4;
      made += points * 2 * held();
      await this.move(points);
    }
    venue.trader.close(account.id, MNQ);
    await this.move(0);
  }

  /** Goes on to the next trading morning. `afterHours` is given the Combines that passed. */
  async nextDay(night: Night, afterHours = (_passed: FirmAccount[]) => {}) {
    if (night === 'off') await this.stop();
    if (night === 'awake') {
      this.clock.jump(this.#morning + MORNING_TO_RESET_MS - 8_000 - this.clock.now());
      await this.settle(10_000);
    }
    const isFriday = new Date(this.#morning).getUTCDay() === 5;
    const passed = this.firm.endDay();
    this.#morning += (isFriday ? 3 : 1) * 24 * HOUR_MS;
    this.clock.jump(this.#morning - this.clock.now());
    afterHours(passed);
    if (this.#running) await this.settle();
    else await this.start();
  }
}
