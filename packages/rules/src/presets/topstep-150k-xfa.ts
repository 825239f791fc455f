import { definePreset } from './define-preset.js';
import { expressTerms, type FirmPreset } from './topstep-terms.js';

export const topstep150kXfa = definePreset<FirmPreset>({
  name: 'topstep-150k-xfa',
  asOf: '2026-11',
  ...expressTerms({
    size: 150_000,
    maxLoss: 4_500,
    dailyLoss: 3_000,
    contracts: 15,
    scaling: [
      { below: 1_500, limit: 3 },
      { below: 2_000, limit: 4 },
      { below: 3_000, limit: 5 },
      { below: 4_500, limit: 10 },
    ],
    newsCaps: { micros: 9, metals: 7 },
  }),
});
