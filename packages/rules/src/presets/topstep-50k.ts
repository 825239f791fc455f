import { definePreset } from './define-preset.js';
import { combineTerms, type FirmPreset } from './topstep-terms.js';

export const topstep50k = definePreset<FirmPreset>({
  name: 'topstep-50k',
  asOf: '2026-11',
  ...combineTerms({
    size: 50_000,
    maxLoss: 2_000,
    dailyLoss: 1_000,
    contracts: 5,
    target: 3_000,
    newsCaps: { micros: 3, metals: 2 },
  }),
});
