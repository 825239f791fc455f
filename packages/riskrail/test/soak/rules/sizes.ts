import type { Holding } from '../checks/readings.js';
import { soakRule } from './soak-rule.js';

interface Cap {
  readonly limit: number;
  readonly enforcement?: 'reduce_to_limit' | 'close_all';
  readonly microsPerContract?: number;
  readonly scaling?: { below: number; limit: number }[];
}

export const maxContracts = soakRule({
  name: 'max_contracts',
  weight: 1.5,
  draw: (dice): Cap => ({
    limit: dice.between(1, 5),
    enforcement: dice.chance(0.2) ? 'close_all' : 'reduce_to_limit',
  }),
  judge({ limit, enforcement, microsPerContract = 1, scaling }, { holdings, closingBalances }, find) {
    // In micros, so that the sums are whole.
    const weightOf = ({ book }: Holding) => (book.market.isMicro ? 1 : microsPerContract);
    const tier = scaling?.find(({ below }) => (closingBalances.at(-1) ?? 0) < below);
    const held = holdings.reduce((sum, holding) => sum + Math.abs(holding.size) * weightOf(holding), 0);
    const excess = held - (tier?.limit ?? limit) * microsPerContract;
    if (excess <= 0) return;
    if (enforcement === 'close_all') find.cut('certain', holdings);
    else find.cut('certain', holdings, (each) => Math.abs(each.size) - Math.ceil(excess / weightOf(each)));
  },
});

export const maxContractsPerInstrument = soakRule({
  name: 'max_contracts_per_instrument',
  draw: (dice) => ({ limits: {}, defaultLimit: dice.between(1, 3) }),
  judge({ defaultLimit }, { holdings }, find) {
    for (const holding of holdings) {
      if (Math.abs(holding.size) > defaultLimit) find.cut('certain', [holding], () => defaultLimit);
    }
  },
});
