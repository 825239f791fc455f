import { addMoney, type Usage } from '@riskrail/core';

/** A figure on the safe side of zero uses none of the limit, and adds to the room. */
export function dollarUsage(label: string, limit: number, figure: number | null, atPnl?: number): Usage {
  return {
    label,
    unit: 'dollars',
    limit,
    used: figure === null ? null : Math.max(0, figure),
    room: figure === null ? null : Math.max(0, addMoney(limit, -figure)),
    ...(atPnl === undefined ? {} : { atPnl }),
  };
}

export function countUsage(label: string, unit: Usage['unit'], limit: number, used: number): Usage {
  return { label, unit, limit, used, room: Math.max(0, rounded(limit - used)) };
}

/** To three decimals, which is as fine as a contract's weight can be. */
export function rounded(count: number): number {
  return Math.round(count * 1_000) / 1_000;
}

/** Such as "1 contract" or "2 entries". */
export function counted(count: number, one: string, many = `${one}s`): string {
  return `${count} ${count === 1 ? one : many}`;
}
