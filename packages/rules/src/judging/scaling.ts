/** A limit on size that follows the balance at the start of the trading day. */
import { type AccountState, addMoney } from '@riskrail/core';
import { z } from 'zod';
import { listOf } from '../options/lists.js';
import { count, signedMoney } from '../options/numbers.js';
import { expecting } from '../options/written.js';

const tier = z.strictObject(
  {
    below: signedMoney.describe('The tier holds while the day starts below this balance.'),
    limit: count.describe('The most contracts in this tier.'),
  },
  expecting('a tier such as { below: 1500, limit: 2 }'),
);

export const scaling = listOf(tier, 'a list of tiers such as [{ below: 1500, limit: 2 }]')
  .refine(
    (tiers) => new Set(tiers.map(({ below }) => below)).size === tiers.length,
    'has two tiers for one balance',
  )
  .transform((tiers) => tiers.toSorted((a, b) => a.below - b.below));

export interface Scaled {
  readonly limit: number;
  readonly scaling?: z.output<typeof scaling>;
}

/** The balance with which a trading day was first seen to have begun. A payout lowers the state's, and not this. */
export type Opening = { readonly date: string; readonly balance: number } | null;

export function openingOf({ day, startBalance }: AccountState, known: Opening): Opening {
  return known?.date === day.date || startBalance === null
    ? known
    : { date: day.date, balance: startBalance };
}

function limitAt(balance: number, { limit, scaling = [] }: Scaled): number {
  return Math.min(limit, scaling.find(({ below }) => balance < below)?.limit ?? limit);
}

/**
 * Until reads have settled the day's starting balance, the latest balance may or may not have today's trades in it.
 * An entry is then held to the lower of the two tiers, and a position is closed only past the higher.
 */
export function limitToday(state: AccountState, options: Scaled, opening: Opening, isEntry = false): number {
  if (!options.scaling) return options.limit;
  if (opening?.date === state.day.date) return limitAt(opening.balance, options);
  const { balance, realizedPnl } = state;
  const balances = balance === null ? [-Infinity, Infinity] : [balance, addMoney(balance, -realizedPnl)];
  return (isEntry ? Math.min : Math.max)(...balances.map((each) => limitAt(each, options)));
}

/** At no balance does it allow more. */
export function scalesNoHigher(next: Scaled, previous: Scaled): boolean {
  const edges = [...(next.scaling ?? []), ...(previous.scaling ?? [])].map(({ below }) => below);
  return [-Infinity, ...edges].every((balance) => limitAt(balance, next) <= limitAt(balance, previous));
}
