/**
 * Random bots race on one account while the venue fills in any order. The allowance is exits, since none can be made
 * reduce-only: a contract may be over by as much as exits have filled on the side that it now holds.
 */
import { fakeClock } from '@riskrail/core';
import { createRiskManager } from '@riskrail/engine';
import { maxContracts, maxContractsPerInstrument, symbolBlocks } from '@riskrail/rules';
import { Venue } from '@riskrail/simulator';
import { expect, it } from 'vitest';
import { seededRandom } from '../../simulator/src/venue/random.js';
import { ES, MES, MNQ, START } from './desk.js';
import { lateBroker } from './late-broker.js';

const SEEDS = Number(process.env.GATE_SEEDS ?? 12);
const ROUNDS = 4;
const MOVES = 30;
const MNQ_LIMIT = 3;
/** Outlasts the time for which a lost request keeps its room, and the read after that. */
const CALM_MS = 30_000;
const accountId = 101;

class Race {
  readonly faults: string[] = [];
  readonly #clock = fakeClock(START);
  readonly #entryIds = new Set<number>();
  readonly #counts;
  readonly #random;
  readonly #venue;
  readonly #manager;
  readonly #limit;
  readonly #isNet;
  #isRough = false;
  #roundBeganAtTrade = 0;

  constructor(seed: number, counts: Record<string, number>) {
    const clock = this.#clock;
    this.#counts = counts;
    this.#random = seededRandom(seed * 7_919);
    this.#venue = new Venue({ clock, seed, accounts: [accountId] });
    this.#limit = this.#pick([3, 4, 5]);
    this.#isNet = seed % 4 === 0;
    const delays = {
      nextMs: () => 1 + Math.floor(this.#random() * (this.#isRough ? this.#pick([20, 20, 200, 1_500]) : 10)),
      isLost: () => this.#isRough && this.#random() < 0.06,
    };
    const rules = [
      maxContracts({ limit: this.#limit, countType: this.#isNet ? 'net' : 'gross' }),
      maxContractsPerInstrument({ limits: { MNQ: MNQ_LIMIT } }),
      symbolBlocks({ blockedSymbols: ['ES'] }),
    ];
    const broker = lateBroker(this.#venue, clock, delays, (orderId) => this.#entryIds.add(orderId));
    this.#manager = createRiskManager({ broker, clock, rules, patterns: false });
    this.#manager.on(
      'system.error',
      ({ code, message }) => code === 'internal_error' && this.faults.push(message),
    );
    this.#venue.onChange(() => this.#checkLimits());
  }

  async run() {
    await Promise.all([this.#manager.start(), this.#clock.advance(3_000)]);
    for (let round = 0; round < ROUNDS; round++) {
      this.#roundBeganAtTrade = this.#venue.trades(accountId).length;
      this.#isRough = true;
      this.#enterWithStop();
      for (let move = 0; move < MOVES; move++) {
        this.#pick([
          this.#place,
          this.#place,
          this.#place,
          this.#change,
          this.#cancel,
          this.#fill,
          this.#close,
        ]).call(this);
        await this.#clock.advance(this.#pick([0, 0, 5, 50, 400]));
      }
      await this.#clock.advance(2_000);
      this.#isRough = false;
      while (this.#random() < 0.8) this.#fill();
      await this.#clock.advance(CALM_MS);
      this.#checkExitsPass();
      for (const { id } of this.#venue.workingOrders(accountId)) this.#venue.trader.cancel(id);
      await this.#clock.advance(1_000);
    }
    await Promise.all([this.#manager.stop(), this.#clock.advance(4_000)]);
  }

  #pick(items) {
    return items[Math.floor(this.#random() * items.length)];
  }

  #count(what: string) {
    this.#counts[what] = (this.#counts[what] ?? 0) + 1;
  }

  /** Priced so that it rests until the venue is told to fill it. */
  #order(contractId, side, type, size) {
    const { last } = this.#venue.prices(contractId);
    const better = last + (side === 'buy' ? -50 : 50);
    const price = { limit: { limitPrice: better }, stop: { stopPrice: 2 * last - better } }[type];
    return { accountId, contractId, side, type, size, ...price };
  }

  async #send(what: string, sending, mustPass = false) {
    const result = await sending;
    const isRefused = result.isErr() && /^(rule_|locked|state_unknown|invalid_order)/.test(result.error.code);
    this.#count(`${what} ${isRefused ? 'refused' : 'passed'}`);
    if (isRefused && mustPass) this.faults.push(`${what} was refused: ${result.error.reason}`);
  }

  #enterWithStop() {
    const side = this.#venue.positionSize(accountId, MNQ) < 0 ? 'sell' : 'buy';
    const size = this.#manager.maxSize(this.#order(MNQ, side, 'market', 1));
    if (size === 0 || this.#random() < 0.5) return;
    void this.#send('largest entry', this.#manager.placeOrder(this.#order(MNQ, side, 'market', size)), true);
    const stop = this.#order(MNQ, side === 'buy' ? 'sell' : 'buy', 'stop', size);
    void this.#send('stop behind it', this.#manager.placeOrder(stop), true);
  }

  #place() {
    const contractId = this.#pick([MNQ, MNQ, MNQ, MES, MES, ES]);
    const [side, type] = [this.#pick(['buy', 'sell']), this.#pick(['market', 'limit', 'stop'])];
    void this.#send(
      'order',
      this.#manager.placeOrder(this.#order(contractId, side, type, this.#pick([1, 1, 2, 3, 6]))),
    );
  }

  #resting() {
    return this.#pick(this.#venue.workingOrders(accountId).filter(({ status }) => status === 'open'));
  }

  #change() {
    const orderId = this.#resting()?.id;
    if (orderId)
      void this.#send(
        'change',
        this.#manager.modifyOrder({ accountId, orderId, size: this.#pick([1, 2, 3, 5]) }),
      );
  }

  #cancel() {
    const orderId = this.#resting()?.id;
    if (orderId) void this.#send('cancel', this.#manager.cancelOrder({ accountId, orderId }), true);
  }

  #close() {
    if (this.#random() < 0.6) return;
    const close = { accountId, contractId: this.#pick([MNQ, MES]), size: this.#pick([1, undefined]) };
    void this.#send('close', this.#manager.closePosition(close), true);
  }

  #fill() {
    const order = this.#resting();
    if (order) this.#venue.fillOrder(order.id, this.#pick([1, order.size - order.filledSize]));
  }

  #checkLimits() {
    const sizeOf = (contractId) => this.#venue.positionSize(accountId, contractId);
    const trades = this.#venue.trades(accountId).slice(this.#roundBeganAtTrade);
    const exited = (contractId, toward) =>
      trades
        .filter((trade) => trade.contractId === contractId && !this.#entryIds.has(trade.orderId))
        .reduce((sum, { side, size }) => sum + ((side === 'buy' ? 1 : -1) * toward > 0 ? size : 0), 0);
    const net = sizeOf(MNQ) + sizeOf(MES);
    const [total, allowance] = this.#isNet
      ? [Math.abs(net), exited(MNQ, net) + exited(MES, net)]
      : [Math.abs(sizeOf(MNQ)) + Math.abs(sizeOf(MES)), exited(MNQ, sizeOf(MNQ)) + exited(MES, sizeOf(MES))];
    for (const [name, over, allowed] of [
      ['max_contracts', total - this.#limit, allowance],
      ['the MNQ limit', Math.abs(sizeOf(MNQ)) - MNQ_LIMIT, exited(MNQ, sizeOf(MNQ))],
      ['the block on ES', Math.abs(sizeOf(ES)), 0],
    ]) {
      if (over > allowed) this.faults.push(`${over} over ${name}, where exits account for ${allowed}`);
      else if (over >= 0 && name !== 'the block on ES')
        this.#count(over > 0 ? 'allowance used' : 'at a limit');
    }
  }

  /** Under a cooldown, so that nothing passes as an entry. */
  #checkExitsPass() {
    this.#manager.lock(accountId, { kind: 'cooldown', forMs: 500 });
    for (const { contractId, size: held } of this.#venue.positions(accountId)) {
      const [side, size] = [held > 0 ? 'sell' : 'buy', Math.abs(held)];
      const working = this.#venue
        .workingOrders(accountId)
        .filter((each) => each.contractId === contractId && each.side === side);
      for (const type of ['market', 'stop', 'limit']) {
        const alike = working.reduce(
          (sum, each) => sum + (each.type === type ? each.size - each.filledSize : 0),
          0,
        );
        const fits = Math.max(0, Math.min(size, 2 * size - alike));
        const passes = this.#manager.maxSize(this.#order(contractId, side, type, 1));
        this.#count('exits sized');
        if (passes !== fits)
          this.faults.push(`A ${type} exit of ${fits} fits, and the gate passes ${passes}`);
      }
    }
  }
}

it('keeps racing bots within every limit but for what exits open, and refuses no true exit', async () => {
  const counts: Record<string, number> = {};
  const failures = [];
  for (let seed = 1; seed <= SEEDS; seed++) {
    const race = new Race(seed, counts);
    await race.run();
    if (race.faults.length > 0) failures.push(`seed ${seed}: ${race.faults[0]}`);
  }
  if (process.env.GATE_SEEDS) console.log(counts);
  expect(failures).toEqual([]);
  for (const seen of [
    'order passed',
    'order refused',
    'change passed',
    'change refused',
    'at a limit',
    'exits sized',
    'stop behind it passed',
  ])
    expect(counts[seen], seen).toBeGreaterThan(SEEDS / 2);
  expect(counts['allowance used'] ?? 0).toBeLessThan(counts['at a limit'] / 4);
});
