/** A restless person at the platform's screen, and the prices that they trade. */
import type { Quote } from '@riskrail/core';
import { Dice } from './dice.js';
import type { Market } from './scenario.js';
import type { World } from './world.js';

const MOVES = [
  ...['enter', 'enter', 'enter', 'enter with a stop', 'enter with a stop', 'enter with a bracket'],
  ...['rest an entry', 'scale out', 'exit', 'reverse', 'place a stop', 'place a target', 'cancel'],
];

export class RandomTrader {
  readonly #world: World;
  readonly #dice: Dice;
  readonly #priceDice: Dice;

  constructor(world: World, seed: number) {
    this.#world = world;
    this.#dice = new Dice(seed, 3);
    this.#priceDice = new Dice(seed, 4);
  }

  /** Bursts of moves that race enforcement, between pauses that let it finish. */
  pauseMs(): number {
    return this.#dice.between(1, this.#dice.pick([60, 700, 3_000, 6_000]));
  }

  quote(market: Market, moves: boolean): Quote {
    const { venue, now } = this.#world;
    const { contractId, stride, tickSize } = market;
    const ticks = moves ? this.#priceDice.between(-stride, stride) : 0;
    const price = venue.prices(contractId).last + ticks * tickSize;
    if (ticks !== 0) {
      this.#world.log?.(`  price ${market.symbol} ${price}`);
      venue.setPrice(contractId, price);
    }
    return { contractId, last: price, bid: price, ask: price, at: now };
  }

  move(): unknown {
    const { venue, scenario, log } = this.#world;
    const dice = this.#dice;
    const accountId = dice.pick(scenario.accountIds);
    const { contractId, symbol, stride, tickSize } = dice.pick(scenario.markets);
    const [move, size, ticks] = [dice.pick(MOVES), dice.between(1, 3), 4 + dice.between(0, 3 * stride)];
    const held = venue.positionSize(accountId, contractId);
    const coin = dice.chance(0.5) ? 1 : -1;
    const direction = Math.sign(held) || coin;
    const away = (sign: number) => venue.prices(contractId).last + sign * ticks * tickSize;
    const place = (signedSize: number, details = {}) => {
      if (signedSize === 0) return undefined;
      const side = signedSize > 0 ? 'buy' : 'sell';
      return venue.trader.place({ accountId, contractId, side, size: Math.abs(signedSize), ...details });
    };
    log?.(`trader ${accountId} ${symbol}: ${move}`);

    switch (move) {
      case 'enter':
        return place(direction * size);
      case 'enter with a stop':
        place(direction * size);
        return place(-direction * size, { type: 'stop', stopPrice: away(-direction) });
      case 'enter with a bracket':
        return place(direction * size, {
          stopLossTicks: -direction * ticks,
          takeProfitTicks: direction * ticks,
        });
      case 'rest an entry':
        return coin > 0
          ? place(direction * size, { type: 'limit', limitPrice: away(-direction) })
          : place(direction * size, { type: 'stop', stopPrice: away(direction) });
      case 'scale out':
        return place(-Math.sign(held));
      case 'exit':
        return place(-held);
      case 'reverse':
        return place(-held - Math.sign(held) * size);
      case 'place a stop':
        return place(-held, { type: 'stop', stopPrice: away(-direction) });
      case 'place a target':
        return place(-held, { type: 'limit', limitPrice: away(direction) });
      default: {
        const orders = venue.workingOrders(accountId);
        const order = orders[size % orders.length];
        return order && venue.trader.cancel(order.id);
      }
    }
  }
}
