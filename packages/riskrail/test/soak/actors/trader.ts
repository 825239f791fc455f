/** A restless person at the platform's screen. */
import type { Dice } from '../dice.js';
import type { World } from '../world.js';
import type { ActorDraw } from './actor.js';

const MOVES = [
  ...['enter', 'enter', 'enter', 'enter with a stop', 'enter with a stop', 'enter with a bracket'],
  ...['enter with a bracket', 'rest an entry', 'rest a bracket', 'rest a far entry', 'scale out', 'exit'],
  ...['reverse', 'place a stop', 'place a stop that reverses', 'place a target', 'cancel'],
];

function makeMove(dice: Dice, { venue, scenario, log }: World): unknown {
  const accountId = dice.pick(scenario.accountIds);
  const { contractId, symbol, stride, tickSize } = dice.pick(scenario.markets);
  const [move, size, ticks] = [dice.pick(MOVES), dice.between(1, 3), 4 + dice.between(0, 3 * stride)];
  const held = venue.positionSize(accountId, contractId);
  const coin = dice.chance(0.5) ? 1 : -1;
  const direction = Math.sign(held) || coin;
  const away = (times: number) => venue.prices(contractId).last + times * ticks * tickSize;
  const bracket = { stopLossTicks: -direction * ticks, takeProfitTicks: direction * ticks };
  const place = (signedSize: number, details = {}) => {
    if (signedSize === 0) return undefined;
    const side = signedSize > 0 ? 'buy' : 'sell';
    return venue.trader.place({ accountId, contractId, side, size: Math.abs(signedSize), ...details });
  };
  const rest = (sign: number, times: number) =>
    coin > 0
      ? place(sign * size, { type: 'limit', limitPrice: away(-sign * times) })
      : place(sign * size, { type: 'stop', stopPrice: away(sign * times) });
  log?.(`trader ${accountId} ${symbol}: ${move}`);

  switch (move) {
    case 'enter':
      return place(direction * size);
    case 'enter with a stop':
      place(direction * size);
      return place(-direction * size, { type: 'stop', stopPrice: away(-direction) });
    case 'enter with a bracket':
      return place(direction * size, bracket);
    case 'rest an entry':
      return rest(direction, 1);
    case 'rest a bracket':
      return place(direction * size, { type: 'limit', limitPrice: away(-direction), ...bracket });
    case 'rest a far entry':
      return rest(-direction, 3);
    case 'scale out':
      return place(-Math.sign(held));
    case 'exit':
      return place(-held);
    case 'reverse':
      return place(-held - Math.sign(held) * size);
    case 'place a stop':
      return place(-held, { type: 'stop', stopPrice: away(-direction) });
    case 'place a stop that reverses':
      return place(-held - Math.sign(held) * size, { type: 'stop', stopPrice: away(-direction) });
    case 'place a target':
      return place(-held, { type: 'limit', limitPrice: away(direction) });
    default: {
      const orders = venue.workingOrders(accountId);
      const order = orders[size % orders.length];
      return order && venue.trader.cancel(order.id);
    }
  }
}

export const drawTrader: ActorDraw = (dice, world) => ({
  // Bursts of moves that race enforcement, between pauses that let it finish.
  pauseMs: () => dice.between(1, dice.pick([60, 700, 3_000, 6_000])),
  move: () => makeMove(dice, world),
});
