import { definePreset } from './define-preset.js';
import { combineTerms, type FirmPreset } from './topstep-terms.js';

export const topstep100k = definePreset<FirmPreset>({
  name: 'topstep-100k',
  asOf: '2026-11',
  ...combineTerms({
    size: 100_000,
    maxLoss: 3_000,
    dailyLoss: 2_000,
    contracts: 10,
    target: 6_000,
    newsCaps: { micros: 6, metals: 5 },
  }),
});
