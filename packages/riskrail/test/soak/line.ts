/** One process's REST line: the real rate budget, then latency and whatever faults are on. */
import type { BrokerError, BrokerResult, Priority } from '@riskrail/core';
import { err, type Result } from 'neverthrow';
import { type GatewayErrorCode, gatewayError, mayHaveHappened } from '../../../transport/src/api/errors.js';
import { RateBudget } from '../../../transport/src/rest/budget.js';
import type { Life } from './life.js';
import type { World } from './world.js';

// The ProjectX client's own figures.
const WRITE = { queueMs: 1_000, timeoutMs: 4_000 };
const READ = { queueMs: 2_000, timeoutMs: 5_000 };
const PAUSE_AFTER_429_MS = 3_000;

interface Call<Value> {
  readonly isWrite: boolean;
  readonly priority: Priority;
  /** Runs when the request reaches the venue. */
  serve(): Result<Value, BrokerError>;
}

export class Line {
  readonly budget: RateBudget;
  readonly #world: World;
  readonly #life: Life;

  constructor(world: World, life: Life) {
    this.#world = world;
    this.#life = life;
    this.budget = new RateBudget(life, { limit: 200, windowMs: 60_000, reserve: 0.4 });
  }

  /** Whether reads are now held back, and enforcement gives way to them. */
  get isScarce(): boolean {
    return this.budget.remaining('normal') < this.budget.limit * 0.15 + 3;
  }

  async call<Value>(call: Call<Value>): BrokerResult<Value> {
    if (!this.#life.isAlive) return new Promise(() => {});
    const { queueMs } = call.isWrite ? WRITE : READ;
    if (call.priority === 'exit') this.budget.spend();
    else if (!(await this.budget.take(call.priority, queueMs, []))) return err(gatewayError('rate_limited'));
    return new Promise((resolve) => this.#send(call, resolve));
  }

  #refusal(isWrite: boolean): BrokerError | null {
    const world = this.#world;
    if (world.isUnder('network down')) {
      world.count('fault: network down');
      this.budget.refund(world.now);
      return gatewayError('network');
    }
    if (world.strikes('http 401')) return gatewayError('unauthorized');
    if (world.strikes('http 5xx')) return unclear('server_error', isWrite);
    if (!world.strikes('http 429')) return null;
    world.limitedAt = world.now;
    this.budget.pause(PAUSE_AFTER_429_MS);
    return gatewayError('rate_limited');
  }

  #send<Value>({ isWrite, serve }: Call<Value>, resolve: (result: Result<Value, BrokerError>) => void): void {
    const world = this.#world;
    const { dice } = world;
    const { timeoutMs } = isWrite ? WRITE : READ;
    const refusal = this.#refusal(isWrite);
    if (refusal) {
      world.trouble('requests');
      this.#life.after(dice.between(5, 60), () => resolve(err(refusal)));
      return;
    }

    const legMs = (fault: 'slow requests' | 'slow replies') =>
      world.strikes(fault) ? dice.between(100, dice.pick([900, 3_000, 6_000])) : dice.between(6, 40);
    const outMs = legMs('slow requests');
    const isLost = world.strikes('lost replies');
    const totalMs = isLost && dice.chance(0.3) ? timeoutMs : outMs + legMs('slow replies');
    if (isLost || totalMs > 80) world.trouble('requests', Math.max(outMs, Math.min(totalMs, timeoutMs)));

    let reply: Result<Value, BrokerError> = err(
      unclear(totalMs < timeoutMs ? 'network' : 'timeout', isWrite),
    );
    // On the world's clock: a request that has left arrives even if its sender dies.
    world.clock.after(outMs, () => {
      const served = serve();
      if (!isLost && totalMs < timeoutMs) reply = served;
    });
    this.#life.after(Math.min(totalMs, timeoutMs), () => resolve(reply));
  }
}

function unclear(code: GatewayErrorCode, isWrite: boolean): BrokerError {
  return isWrite ? mayHaveHappened(gatewayError(code)) : gatewayError(code);
}
