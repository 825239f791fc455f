import { definePreset } from './define-preset.js';
import { expressTerms, type FirmPreset } from './topstep-terms.js';

export const topstep100kXfa = definePreset<FirmPreset>({
  name: 'topstep-100k-xfa',
  asOf: '2026-11',
  ...expressTerms({
    size: 100_000,
    maxLoss: 3_000,
    dailyLoss: 2_000,
    contracts: 10,
    scaling: [
      { below: 1_500, limit: 3 },
      { below: 2_000, limit: 4 },
      { below: 3_000, limit: 5 },
    ],
    newsCaps: { micros: 6, metals: 5 },
  }),
});
