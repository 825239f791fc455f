import { addMoney } from '../market/money.js';
import type { Execution } from './state.js';

const SAME_EXIT_MS = 2_000;

/**
 * The executions with each exit whole: the orders that close one position within 2 s, as several brackets do on one
 * move, are summed under the first of them.
 */
export function withExitsJoined(executions: readonly Execution[]): Execution[] {
  const joined: Execution[] = [];
  /** For each contract, its latest exit while another order may still belong to it. */
  const open = new Map<string, { readonly index: number; readonly at: number }>();
  for (const fill of executions) {
    const latest = open.get(fill.contractId);
    const exit = latest && fill.first.at - latest.at <= SAME_EXIT_MS ? joined[latest.index] : undefined;
    if (latest && exit?.side === fill.side && fill.profitAndLoss !== null) {
      joined[latest.index] = {
        ...exit,
        lastAt: Math.max(exit.lastAt, fill.lastAt),
        size: exit.size + fill.size,
        opened: exit.opened + fill.opened,
        profitAndLoss: addMoney(exit.profitAndLoss ?? 0, fill.profitAndLoss),
      };
    } else {
      open.set(fill.contractId, { index: joined.length, at: fill.lastAt });
      joined.push(fill);
    }
    if (fill.opened > 0) open.delete(fill.contractId);
  }
  return joined;
}
