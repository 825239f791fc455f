import { type AccountState, isStop, type Order, symbolOf } from '@riskrail/core';
import type { Command } from './command.js';

export interface Trouble {
  readonly code: string;
  readonly message: string;
}

function nameOf(order: Order): string {
  const price = (isStop(order) ? order.stopPrice : order.limitPrice) ?? 'market';
  return `the ${order.side} ${order.type.replaceAll('_', ' ')} for ${order.size} ${symbolOf(order.contractId)} at ${price}`;
}

/** What a command does, worded as an instruction. */
export function describeCommand(command: Command): string {
  switch (command.type) {
    case 'close': {
      const { position, size } = command;
      return `${position.size > 0 ? 'sell' : 'buy'} ${size} ${position.symbol} (${position.contractId}) at market`;
    }
    case 'cancel':
      return `cancel ${nameOf(command.order)}`;
    case 'modify': {
      const { size, stopPrice } = command.change;
      return size === undefined
        ? `move ${nameOf(command.order)} to ${stopPrice}`
        : `resize ${nameOf(command.order)} to ${size}`;
    }
    case 'place': {
      const { side, type, size, contractId, stopPrice, limitPrice } = command.request;
      return `place a ${side} ${type} for ${size} ${symbolOf(contractId)} at ${stopPrice ?? limitPrice}`;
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
    `Riskrail could not ${describeCommand(command)} on account ${state.name}: ${cause} It keeps trying. ` +
    `To do it by hand, open TopstepX and ${describeCommand(command)}${afterwards}.${first}${leader}`
  );
}

/** Takes the advice back. Someone who closed by hand now would open a position. */
export function allClearOn(command: Command, state: AccountState): string {
  return `Resolved on account ${state.name}: there is no longer any need to ${describeCommand(command)}. Do not do it by hand.`;
}
