/** A bot that sends everything through the gate, without waiting for one answer before its next move. */
import type { OrderRequest } from '@riskrail/core';
import type { RiskManager } from '@riskrail/engine';
import type { Dice } from '../dice.js';
import type { World } from '../world.js';
import type { ActorDraw } from './actor.js';

const MOVES = [
  ...['enter', 'enter with a stop', 'enter with a bracket', 'enter at the largest size', 'rest an entry'],
  ...['reverse', 'place a stop', 'move a stop', 'resize', 'cancel', 'scale out', 'close'],
];
const REFUSALS = ['rule_breach', 'rule_failed', 'locked', 'state_unknown', 'invalid_order'];

type Sending = ReturnType<RiskManager['placeOrder' | 'modifyOrder' | 'closePosition']>;

async function isRefused(world: World, move: string, sending: Sending): Promise<boolean> {
  const result = await sending;
  const refused = result.isErr() && REFUSALS.includes(result.error.code);
  world.count(`bot: ${refused ? 'refused' : 'passed'}`);
  if (result.isErr()) world.log?.(`bot's ${move}: ${result.error.code}`);
  return refused;
}

function makeMove(dice: Dice, world: World, manager: RiskManager): unknown {
  const { venue, scenario } = world;
  const accountId = dice.pick(scenario.accountIds);
  const { contractId, symbol, stride, tickSize } = dice.pick(scenario.markets);
  const [move, size, ticks] = [dice.pick(MOVES), dice.between(1, 3), 4 + dice.between(0, 3 * stride)];
  const held = venue.positionSize(accountId, contractId);
  const direction = Math.sign(held) || dice.pick([1, -1]);
  const behind = venue.prices(contractId).last - direction * ticks * tickSize;
  const [side, exitSide] = direction > 0 ? (['buy', 'sell'] as const) : (['sell', 'buy'] as const);
  const entry: OrderRequest = { accountId, contractId, side, type: 'market', size };
  const stop: OrderRequest = { ...entry, side: exitSide, type: 'stop', stopPrice: behind };
  const own = venue
    .workingOrders(accountId)
    .filter(
      (order) =>
        order.contractId === contractId &&
        order.status === 'open' &&
        /^rr-(?!guard)/.test(order.customTag ?? ''),
    );
  const order = dice.pick(
    move === 'move a stop' ? own.filter(({ type, side }) => type === 'stop' && side === exitSide) : own,
  );
  const send = (sending: Sending) => isRefused(world, move, sending);
  const mustPass = async (sending: Sending) => {
    if (await send(sending))
      world.fail("a bot's request was wrongly refused", `${accountId} ${symbol}: ${move}`);
  };
  world.log?.(`bot ${accountId} ${symbol}: ${move}`);

  switch (move) {
    case 'enter':
      return send(manager.placeOrder(entry));
    case 'enter with a stop':
      return (
        manager.checkOrder(entry).isOk() && [
          mustPass(manager.placeOrder(entry)),
          send(manager.placeOrder(stop)),
        ]
      );
    case 'enter with a bracket':
      return send(manager.placeOrder({ ...entry, stopLossTicks: ticks, takeProfitTicks: ticks }));
    case 'enter at the largest size': {
      const bracketed = { ...entry, stopLossTicks: ticks };
      const largest = manager.maxSize(bracketed);
      return largest > 0 && largest <= 4 && mustPass(manager.placeOrder({ ...bracketed, size: largest }));
    }
    case 'rest an entry':
      return send(manager.placeOrder({ ...entry, type: 'limit', limitPrice: behind }));
    case 'reverse':
      return send(manager.placeOrder({ ...entry, side: exitSide, size: Math.abs(held) + size }));
    case 'place a stop':
      return held !== 0 && send(manager.placeOrder({ ...stop, size: Math.abs(held) }));
    case 'move a stop':
      return order && send(manager.modifyOrder({ accountId, orderId: order.id, stopPrice: behind }));
    case 'resize':
      return order && send(manager.modifyOrder({ accountId, orderId: order.id, size }));
    case 'cancel':
      return order && mustPass(manager.cancelOrder({ accountId, orderId: order.id }));
    default:
      return mustPass(
        manager.closePosition({ accountId, contractId, ...(move === 'scale out' && { size: 1 }) }),
      );
  }
}

export const drawBot: ActorDraw = (dice, world) => {
  if (!dice.chance(0.3)) return null;
  world.count('drawn: a bot');
  return {
    pauseMs: () => dice.between(1, dice.pick([60, 2_000, 6_000])),
    move: (manager) => manager && makeMove(dice, world, manager),
  };
};
