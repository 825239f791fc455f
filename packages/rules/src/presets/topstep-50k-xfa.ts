import { definePreset } from './define-preset.js';
import { expressTerms, type FirmPreset } from './topstep-terms.js';

export const topstep50kXfa = definePreset<FirmPreset>({
  name: 'topstep-50k-xfa',
  asOf: '2026-11',
  ...expressTerms({
    size: 50_000,
    maxLoss: 2_000,
    dailyLoss: 1_000,
    contracts: 5,
    scaling: [
      { below: 1_500, limit: 2 },
      { below: 2_000, limit: 3 },
    ],
    newsCaps: { micros: 3, metals: 2 },
  }),
});
