/** A lock that was announced holds until its end, across crashes too. */
import { type AccountState, type LockSummary, lockCovers, type RiskEvent } from '@riskrail/core';
import type { World } from '../world.js';
import type { Book } from './books.js';

interface Announced extends LockSummary {
  readonly accountId: number;
  readonly announcedAt: number;
}

export class LockCheck {
  readonly #world: World;
  #locks: Announced[] = [];

  constructor(world: World) {
    this.#world = world;
  }

  over({ accountId, market }: Book): Announced[] {
    return this.#holding(accountId).filter((lock) => lockCovers(lock, market.symbol));
  }

  noteEvent(event: RiskEvent): void {
    if (event.type === 'lock.started') {
      this.#locks.push({ ...event.lock, accountId: event.accountId, announcedAt: event.at });
    } else if (event.type === 'lock.ended' && event.rule === 'auth_loss_guard') {
      // It has no end time: it lasts as long as the gateway restricts the account.
      this.#locks = this.#locks.filter(
        (lock) => lock.accountId !== event.accountId || lock.rule !== event.rule,
      );
    }
  }

  noteCrash(isUnstored: (at: number) => boolean): void {
    const stored = this.#locks.filter(
      (lock) => !isUnstored(lock.announcedAt) && lock.rule !== 'auth_loss_guard',
    );
    if (this.#locks.some((lock) => isUnstored(lock.announcedAt)))
      this.#world.count('exempt: lock not yet stored');
    this.#locks = stored;
  }

  check(state: AccountState): void {
    for (const { rule, kind, symbol, until } of this.#holding(state.id)) {
      const lock = state.locks.find(
        (each) => each.rule === rule && each.kind === kind && each.symbol === symbol,
      );
      const holds = lock && (lock.until ?? Infinity) >= (until ?? Infinity);
      if (!holds && rule !== 'auth_loss_guard') this.#world.fail('lock ended early', `${state.id} ${rule}`);
    }
  }

  #holding(accountId: number): Announced[] {
    const { now } = this.#world;
    return this.#locks.filter((lock) => lock.accountId === accountId && (lock.until ?? Infinity) > now);
  }
}
