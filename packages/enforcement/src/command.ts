import type { Cut, Order, OrderChange, OrderRequest, Position } from '@riskrail/core';

/** The rule that a request is sent for. */
export interface Purpose {
  readonly rule: string;
  readonly reason: string;
  /** When the rule first asked. */
  readonly since: number;
}

export interface CloseCommand {
  readonly type: 'close';
  readonly purpose: Purpose;
  readonly position: Position;
  readonly size: number;
}

/** `routine` marks the upkeep of stops and targets: it is paced, and follows a fresh read of the orders. */
interface OrderCommand {
  readonly purpose: Purpose;
  readonly routine: boolean;
}

/** One request that would bring the account nearer to its goals. */
export type Command =
  | CloseCommand
  | (OrderCommand & { readonly type: 'cancel'; readonly order: Order })
  | (OrderCommand & { readonly type: 'modify'; readonly order: Order; readonly change: OrderChange })
  | (OrderCommand & { readonly type: 'place'; readonly request: OrderRequest });

export function cutCommand({ order, size }: Cut, purpose: Purpose, routine: boolean): Command {
  return size === 0
    ? { type: 'cancel', order, purpose, routine }
    : { type: 'modify', order, change: { size }, purpose, routine };
}

export function orderKey(orderId: number): string {
  return `order ${orderId}`;
}

export function cancelKey(orderId: number): string {
  return `cancel ${orderId}`;
}

/** Commands with one key are attempts at one thing, and never overlap. */
export function keyOf(command: Command): string {
  switch (command.type) {
    case 'close':
      return `close ${command.position.contractId} ${command.position.id} ${Math.sign(command.position.size)}`;
    case 'place':
      return `place ${command.request.contractId} ${command.request.type}`;
    default:
      // A cancel does not wait for a change to the same order.
      return command.type === 'cancel' ? cancelKey(command.order.id) : orderKey(command.order.id);
  }
}

export function isRoutine(command: Command): boolean {
  return command.type !== 'close' && command.routine;
}

/** A change of price alone, to a stop that already protects. */
export function isMove(command: Command): boolean {
  return command.type === 'modify' && command.routine && command.change.size === undefined;
}
