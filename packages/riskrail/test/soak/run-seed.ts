/** One seed: sittings of trading under faults, each followed by calm until everything has settled. */
import type { Actor } from './actors/actor.js';
import { ACTORS } from './actors/index.js';
import type { Write, WriteWatcher } from './broker.js';
import { latest } from './calendar.js';
import { Referee } from './checks/referee.js';
import { Dice } from './dice.js';
import { applyAccountFaults, applyVenueFaults, noteStandingTrouble } from './faults.js';
import { launch, type Process } from './process.js';
import type { Sitting, Spell } from './scenario.js';
import { Disk } from './storage.js';
import { type Violation, World } from './world.js';

const QUOTE_MS = 500;
const CALM_QUOTE_MS = 1_000;
/** Keeps quotes off the whole seconds, where days and sessions begin. */
const FIRST_QUOTE_MS = 130;
/** After the last move, the slowest request and the latest row. */
const LEAST_CALM_MS = 2_000;
const MOST_CALM_MS = 150_000;
const OVERNIGHT_STRIDES = 3;

export interface Outcome {
  readonly violation: Violation | null;
  readonly counts: Readonly<Record<string, number>>;
}

class SeedRun {
  readonly #world: World;
  readonly #referee: Referee;
  readonly #actors: Actor[];
  readonly #disk = new Disk();
  #process: Process | null = null;
  #closes = 0;
  #stopQuotes = () => {};

  constructor(world: World) {
    this.#world = world;
    this.#referee = new Referee(world);
    this.#actors = Object.entries(ACTORS).flatMap(
      ([name, draw]) => draw(new Dice(world.seed, name), world, this.#referee.books) ?? [],
    );
  }

  async run(): Promise<void> {
    const world = this.#world;
    const { spells, sittings, markets, ...drawn } = world.scenario;
    world.log?.(
      JSON.stringify({ ...drawn, markets: markets.map(({ symbol, book }) => `${symbol} ${book}`) }),
    );
    for (const rule of [...Object.keys(drawn.rules), ...(drawn.preset ? ['a preset'] : [])])
      world.count(`drawn: ${rule}`);
    world.venue.onUserEvent((event) => this.#process?.streams.carry(event));
    for (const sitting of sittings) {
      if (sitting !== sittings[0]) this.#passNight(sitting);
      await this.#sit(sitting);
      if (world.violation) break;
    }
    if (this.#process) this.#process.life.isAlive = false;
  }

  async #sit({ start, end }: Sitting): Promise<void> {
    const world = this.#world;
    const { clock, scenario } = world;
    world.count('sittings');
    for (const spell of scenario.spells.filter(({ from }) => from >= start && from < end))
      this.#schedule(spell);
    clock.after(latest(scenario.edge, end) - start, () => this.#referee.reviewTruth());
    this.#applyFaults('none yet');
    this.#stopQuotes = clock.after(FIRST_QUOTE_MS, () => this.#quote());
    for (const actor of this.#actors) this.#act(actor, end);

    let unsettled: string | null = 'never started';
    while (!world.violation && unsettled && world.now < end + MOST_CALM_MS) {
      await clock.advance(1_000);
      const calmSince = Math.max(end, world.troubledAt.requests, world.lastRowAt);
      if (world.now >= calmSince + LEAST_CALM_MS && this.#process?.hasStarted)
        unsettled = this.#referee.unsettled(this.#process.manager);
    }
    this.#stopQuotes();
    if (unsettled) world.fail(`at the end, ${unsettled.split(':')[0]}`, unsettled);
  }

  /** The computer sleeps or is off, and the market opens elsewhere than it closed. */
  #passNight(next: Sitting): void {
    const world = this.#world;
    world.scenario.spells.push({ fault: next.night, from: world.now, until: next.start, rate: 1 });
    this.#applyFaults(`${next.night} for the night`);
    const nightMs = next.start - 1 - world.now;
    world.clock.jump(nightMs);
    // A write that hangs goes on hanging after a sleep.
    if (world.troubledAt.storage > 0) world.troubledAt.storage += nightMs;
    world.sitting = next;
    noteStandingTrouble(world);
    this.#referee.reviewTruth();
    this.#movePrices(OVERNIGHT_STRIDES);
    world.clock.jump(1);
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
      this.#world.trouble('requests', crash.until - now);
    }
    return this.#referee.writes.watch(write);
  }

  /** Null unless the process can answer a call. */
  get #manager() {
    const process = this.#process;
    return process?.hasStarted && !process.life.isAsleep ? process.manager : null;
  }

  #act(actor: Actor, end: number): void {
    const { clock } = this.#world;
    const pauseMs = actor.pauseMs();
    if (clock.now() + pauseMs >= end) return;
    clock.after(pauseMs, () => {
      actor.move(this.#manager);
      this.#act(actor, end);
    });
  }

  #movePrices(strides: number): void {
    const world = this.#world;
    for (const prices of world.prices.values()) {
      const quote = this.#referee.afterMove(prices.market.contractId, () => prices.move(strides, world.now));
      if (!quote) continue;
      if (strides > 0) world.log?.(`  price ${prices.market.symbol} ${quote.bid} ${quote.last} ${quote.ask}`);
      this.#process?.streams.carryQuote(quote);
      this.#referee.noteQuoteSent(quote.contractId);
    }
  }

  #quote(): void {
    const world = this.#world;
    const isTrading = world.now < world.sitting.end;
    this.#movePrices(isTrading ? 1 : 0);
    noteStandingTrouble(world);
    if (!this.#process?.hasStarted) world.trouble('requests');
    this.#referee.review(this.#manager, this.#process?.line.isScarce ?? false);
    this.#stopQuotes = world.clock.after(isTrading ? QUOTE_MS : CALM_QUOTE_MS, () => this.#quote());
  }

  #applyFaults(news: string): void {
    const world = this.#world;
    world.log?.(`FAULT ${news}`);
    applyVenueFaults(world);
    if (/^(copier|restricted)/.test(news)) applyAccountFaults(world);
    noteStandingTrouble(world);
    if (world.isUnder('crash')) this.#crash();
    else this.#process ??= launch(world, this.#referee, this.#disk, (write) => this.#watch(write));
    if (this.#process) this.#sleepOrWake(this.#process);
    this.#process?.streams.review();
    if (news.startsWith('session notice begins')) this.#process?.streams.carryNotice();
  }

  #crash(): void {
    if (!this.#process) return;
    this.#world.count('fault: crash');
    this.#process.life.isAlive = false;
    this.#process = null;
    this.#referee.noteCrash();
  }

  #sleepOrWake({ life, streams }: Process): void {
    const world = this.#world;
    if (world.isUnder('sleep') === life.isAsleep) return;
    world.trouble('requests');
    if (life.isAsleep) {
      world.wokeAt = world.now;
      life.wake();
      streams.noteWaking();
    } else {
      world.count('fault: sleep');
      life.fallAsleep();
    }
  }
}

/** Runs one seed. Seeds must not overlap in a process, as each takes over `Math.random` for the engine's jitter. */
export async function runSeed(seed: number, trace?: (line: string) => void): Promise<Outcome> {
  const { random } = Math;
  Math.random = new Dice(seed, 'jitter').next;
  const world = new World(seed, trace);
  try {
    await new SeedRun(world).run();
  } finally {
    Math.random = random;
  }
  return { violation: world.violation, counts: world.counts };
}
