/** Plans the stops and targets that a position is to have. The trader's own come first, and Riskrail's cover the rest. */
import {
  type AccountState,
  type CoverTask,
  exitSideOf,
  exitsOf,
  isOwnCover,
  type Order,
  type Position,
  priceToTicks,
  refOf,
  type Share,
  surplusCuts,
  ticksToPrice,
} from '@riskrail/core';
import { type Command, cutCommand } from './command.js';

/** The nearest a stop may get to the price it is asked for: on a tick, and at least a tick short of the market. */
function stopPriceOf(task: CoverTask, position: Position, tickSize: number): number {
  const direction = Math.sign(position.size);
  const { mark, prices } = position;
  let ticks = direction * priceToTicks(task.price, tickSize);
  for (const market of [mark, direction > 0 ? prices.bid : prices.ask]) {
    if (market !== null) ticks = Math.min(ticks, direction * priceToTicks(market, tickSize) - 1);
  }
  return ticksToPrice(direction * ticks, tickSize);
}

/** Places, resizes or withdraws Riskrail's own order, so that the orders add up to the position. */
function sizeCommands(
  state: AccountState,
  position: Position,
  shares: readonly Share[],
  task: CoverTask,
  price: number,
): Command[] {
  const fields = { purpose: task, routine: true };
  const missing = shares.reduce((left, { exitSize }) => left - exitSize, Math.abs(position.size));
  if (missing === 0) return surplusCuts(state, shares).map((cut) => cutCommand(cut, task, true));

  const order = shares.map((share) => share.order).find(isOwnCover);
  if (order) return [{ type: 'modify', order, change: { size: order.size + missing }, ...fields }];
  const exit = {
    accountId: state.id,
    contractId: position.contractId,
    side: exitSideOf(refOf(position)),
    size: missing,
  };
  const request =
    task.type === 'stop'
      ? { ...exit, type: 'stop' as const, stopPrice: price }
      : { ...exit, type: 'limit' as const, limitPrice: price };
  return [{ type: 'place', request, ...fields }];
}

function moveCommands(
  position: Position,
  stops: readonly Order[],
  task: CoverTask,
  tickSize: number,
): Command[] {
  const stopPrice = stopPriceOf(task, position, tickSize);
  return stops.flatMap((order): Command[] => {
    // The gateway moves a trailing stop itself.
    if (order.status !== 'open' || order.type === 'trailing_stop' || order.stopPrice === null) return [];
    const ticks = priceToTicks(stopPrice, tickSize) - priceToTicks(order.stopPrice, tickSize);
    if (ticks * position.size <= 0) return [];
    const limit = order.type === 'stop_limit' ? order.limitPrice : null;
    const change =
      limit === null
        ? { stopPrice }
        : { stopPrice, limitPrice: ticksToPrice(priceToTicks(limit, tickSize) + ticks, tickSize) };
    return [{ type: 'modify', order, change, purpose: task, routine: true }];
  });
}

export function coverCommands(
  state: AccountState,
  position: Position,
  tasks: readonly CoverTask[],
): Command[] {
  const tickSize = position.instrument?.tickSize;
  if (tasks.length === 0 || tickSize === undefined) return [];
  const { stops, targets } = exitsOf(state, position);
  const commands: Command[] = [];

  const stopTasks = tasks
    .filter((task) => task.type === 'stop')
    .sort((a, b) => (b.price - a.price) * position.size);
  const [tightest] = stopTasks;
  if (tightest) {
    const resized = sizeCommands(state, position, stops, tightest, stopPriceOf(tightest, position, tickSize));
    // Moving an order that is even partly an entry would open a position where the trader never asked for one.
    const movable = stops
      .filter(({ entrySize }) => entrySize === 0)
      .map(({ order }) => order)
      .filter((order) => !resized.some((command) => 'order' in command && command.order === order));
    const moving = stopTasks.find((task) => task.moveExisting);
    commands.push(...resized, ...(moving ? moveCommands(position, movable, moving, tickSize) : []));
  }

  const target = tasks.find((task) => task.type === 'target');
  if (target) {
    const price = ticksToPrice(priceToTicks(target.price, tickSize), tickSize);
    commands.push(...sizeCommands(state, position, targets, target, price));
  }
  return commands;
}
