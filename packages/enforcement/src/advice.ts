import { type AccountState, isStop, type Order, symbolIn } from '@riskrail/core';
import type { Command } from './command.js';

export interface Trouble {
  readonly code: string;
  readonly message: string;
}

function nameOf(order: Order, state: AccountState): string {
  const price = (isStop(order) ? order.stopPrice : order.limitPrice) ?? 'market';
  return `the ${order.side} ${order.type.replaceAll('_', ' ')} for ${order.size} ${symbolIn(state, order.contractId)} at ${price}`;
}

/** What a command does, worded as an instruction. */
export function describeCommand(command: Command, state: AccountState): string {
  switch (command.type) {
    case 'close': {
      const { position, size } = command;
      return `${position.size > 0 ? 'sell' : 'buy'} ${size} ${position.symbol} (${position.contractId}) at market`;
    }
    case 'cancel':
      return `cancel ${nameOf(command.order, state)}`;
    case 'modify': {
      const { size, stopPrice } = command.change;
      return size === undefined
        ? `move ${nameOf(command.order, state)} to ${stopPrice}`
        : `resize ${nameOf(command.order, state)} to ${size}`;
    }
    case 'place': {
      const { side, type, size, contractId, stopPrice, limitPrice } = command.request;
      return `place a ${side} ${type} for ${size} ${symbolIn(state, contractId)} at ${stopPrice ?? limitPrice}`;
    }
  }
}

/** Tells the trader what is stuck, and exactly what to do by hand. */
export function adviceOn(command: Command, state: AccountState, trouble: Trouble): string {
  const leader =
    trouble.code === 'account_rejected'
      ? ' If this account follows a trade copier, do it on the leading account, or unlink it.'
      : '';
  const afterwards = command.type === 'close' ? ', then cancel or resize its stops and targets' : '';
  const first =
    trouble.code === 'unfilled'
      ? ' First cancel the market order that is waiting, and check what is held.'
      : '';
  const cause = trouble.message.replace(/\.?$/, '.');
  return (
    `Riskrail could not ${describeCommand(command, state)} on account ${state.name}: ${cause} It keeps trying. ` +
    `To do it by hand, open TopstepX and ${describeCommand(command, state)}${afterwards}.${first}${leader}`
  );
}

/** Takes the advice back. Someone who closed by hand now would open a position. */
export function allClearOn(command: Command, state: AccountState): string {
  return `Resolved on account ${state.name}: there is no longer any need to ${describeCommand(command, state)}. Do not do it by hand.`;
}
