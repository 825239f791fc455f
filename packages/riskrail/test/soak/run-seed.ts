/** One seed: twenty seconds of trading under faults, then calm until everything has settled. */
import type { Rule } from '@riskrail/core';
import { createRiskManager, type RiskManager } from '@riskrail/engine';

import { soakBroker, type Write, type WriteWatcher } from './broker.js';
import { Referee } from './checks/referee.js';
import { Dice } from './dice.js';
import { Life } from './life.js';
import { Line } from './line.js';
import { EARLY_RESET, rulesOf, type Spell, START, TRADING_MS } from './scenario.js';
import { Disk, faultyStorage } from './storage.js';
import { Streams } from './streams.js';
import { RandomTrader } from './trader.js';
import { type Violation, World } from './world.js';

const QUOTE_MS = 500;
const CALM_QUOTE_MS = 1_000;
/** After the last move, the slowest request and the latest row. */
const LEAST_CALM_MS = 2_000;
const MOST_CALM_MS = 150_000;

export interface Outcome {
  readonly violation: Violation | null;
  readonly counts: Readonly<Record<string, number>>;
}

interface Process {
  readonly life: Life;
  readonly line: Line;
  readonly streams: Streams;
  readonly manager: RiskManager;
  hasStarted: boolean;
}

function customRule(name: string, evaluate: Rule['evaluate']): Rule {
  const fields = {
    mode: 'enforce',
    options: {},
    description: name,
    onQuotes: false,
    remember: null,
  } as const;
  return { name, ...fields, needs: [], warnings: [], usage: () => [], evaluate };
}

class SeedRun {
  readonly #world: World;
  readonly #referee: Referee;
  readonly #trader: RandomTrader;
  readonly #disk = new Disk();
  #process: Process | null = null;
  #closes = 0;

  constructor(world: World, seed: number) {
    this.#world = world;
    this.#referee = new Referee(world);
    this.#trader = new RandomTrader(world, seed);
  }

  async run(): Promise<void> {
    const world = this.#world;
    const { clock, scenario, venue } = world;
    world.log?.(JSON.stringify({ ...scenario, markets: undefined, spells: undefined }));
    venue.onUserEvent((event) => this.#process?.streams.carry(event));
    for (const { contractId, price } of scenario.markets) venue.setPrice(contractId, price);
    for (const spell of scenario.spells) this.#schedule(spell);
    this.#applyFaults('none yet');
    this.#quote();
    this.#trade();

    let unsettled: string | null = 'never started';
    while (!world.violation && unsettled && world.now < START + TRADING_MS + MOST_CALM_MS) {
      await clock.advance(1_000);
      const calmSince = Math.max(START + TRADING_MS, world.troubledAt.requests, world.lastRowAt);
      if (world.now >= calmSince + LEAST_CALM_MS && this.#process?.hasStarted)
        unsettled = this.#referee.unsettled(this.#process.manager);
    }
    if (unsettled) world.fail(`at the end, ${unsettled.split(':')[0]}`, unsettled);
    if (this.#process) this.#process.life.isAlive = false;
  }

  #schedule({ fault, from, until, rate }: Spell): void {
    const { clock, now } = this.#world;
    clock.after(from - now, () => this.#applyFaults(`${fault} begins (${rate})`));
    clock.after(until - now, () => this.#applyFaults(`${fault} ends`));
  }

  #watch(write: Write): WriteWatcher {
    const { scenario, dice, now } = this.#world;
    if (write.kind === 'close' && ++this.#closes === scenario.fatalClose) {
      const from = now + dice.between(1, 60);
      const crash = { fault: 'crash', from, until: from + dice.between(50, 3_000), rate: 1 } as const;
      scenario.spells.push(crash);
      this.#schedule(crash);
    }
    return this.#referee.writes.watch(write);
  }

  #trade(): void {
    const { clock } = this.#world;
    clock.after(this.#trader.pauseMs(), () => {
      if (clock.now() >= START + TRADING_MS) return;
      this.#trader.move();
      this.#trade();
    });
  }

  #quote(): void {
    const world = this.#world;
    const isTrading = world.now < START + TRADING_MS;
    for (const market of world.scenario.markets) {
      const quote = this.#trader.quote(market, isTrading);
      this.#process?.streams.carryQuote(quote);
    }
    const blockers = [
      'market shut',
      'copier follower',
      'slow fills',
      'abandoned fills',
      'partial fills',
    ] as const;
    if (!this.#process?.hasStarted || blockers.some((fault) => world.isUnder(fault)))
      world.trouble('requests');
    this.#referee.review(this.#process?.manager ?? null, this.#process?.line.isScarce ?? false);
    world.clock.after(isTrading ? QUOTE_MS : CALM_QUOTE_MS, () => this.#quote());
  }

  #applyFaults(news: string): void {
    const world = this.#world;
    const { venue, scenario, dice } = world;
    const [accountId = 0] = scenario.accountIds;
    world.log?.(`FAULT ${news}`);
    const isPartial = world.isUnder('partial fills') || world.isUnder('abandoned fills');
    const delayMs = world.isUnder('slow fills') ? dice.pick([150, 1_200, 3_000, 6_000]) : isPartial ? 120 : 0;
    const remainder = world.isUnder('abandoned fills') ? 'cancel' : 'fill';
    venue.setFills({ delayMs, remainder, ...(isPartial && { maxSize: 1 }) });
    if (delayMs > 0) world.trouble('requests', delayMs);
    venue.setMarketOpen(scenario.markets[0]?.contractId ?? '', !world.isUnder('market shut'));
    if (/^(copier|restricted)/.test(news)) {
      const changes = { follower: world.isUnder('copier follower'), canTrade: !world.isUnder('restricted') };
      world.isChangingAccount = true;
      venue.updateAccount(accountId, changes);
      world.isChangingAccount = false;
    }
    this.#process?.streams.review();

    if (!world.isUnder('crash')) this.#process ??= this.#launch();
    else if (this.#process) {
      world.count('fault: crash');
      this.#process.life.isAlive = false;
      this.#process = null;
      this.#referee.noteCrash();
    }
  }

  #launch(): Process {
    const world = this.#world;
    const referee = this.#referee;
    const { limits, rollsDay, hasBadCode, accountIds } = world.scenario;
    const life = new Life(world.clock);
    const line = new Line(world, life);
    const streams = new Streams(world, life);
    const misbehave = (accountId: unknown) => {
      if (hasBadCode && accountId === accountIds[0]) throw BAD_CODE;
      return null;
    };
    const witness = customRule('witness', (event, state) => {
      referee.noteState(event, state);
      return null;
    });
    const manager = createRiskManager({
      broker: soakBroker(world, line, streams, (write) => this.#watch(write)),
      storage: faultyStorage(world, life, this.#disk),
      clock: life,
      patterns: false,
      monitor: { judged: (step) => referee.noteStep(step) },
      rules: [customRule('bad_code', (_event, state) => misbehave(state.id)), witness, ...rulesOf(limits)],
      ...(rollsDay && { tradingDay: { reset: EARLY_RESET.reset } }),
    });
    manager.on('rule.violated', (event) => misbehave(event.accountId));
    manager.on('*', (event) => referee.noteEvent(event));
    manager.on('system.error', (event) => {
      // The engine would otherwise swallow what a check throws.
      if (!event.message.includes(BAD_CODE.message) && /^(rule_problem|listener_failed)$/.test(event.code))
        world.fail('a rule or a check threw', event.message);
    });

    const launched = { life, line, streams, manager, hasStarted: false };
    void manager.start().then((started) => {
      if (started.isErr()) world.fail('did not start', started.error.message);
      launched.hasStarted = true;
    });
    return launched;
  }
}

const BAD_CODE = new Error('bad code');

/** Runs one seed. Seeds must not overlap in a process, as each takes over `Math.random` for the engine's jitter. */
export async function runSeed(seed: number, trace?: (line: string) => void): Promise<Outcome> {
  const { random } = Math;
  Math.random = new Dice(seed, 5).next;
  const world = new World(seed, trace);
  try {
    await new SeedRun(world, seed).run();
  } finally {
    Math.random = random;
  }
  return { violation: world.violation, counts: world.counts };
}
