import { definePreset } from './define-preset.js';
import { combineTerms, type FirmPreset } from './topstep-terms.js';

export const topstep150k = definePreset<FirmPreset>({
  name: 'topstep-150k',
  asOf: '2026-11',
  ...combineTerms({
    size: 150_000,
    maxLoss: 4_500,
    dailyLoss: 3_000,
    contracts: 15,
    target: 9_000,
    newsCaps: { micros: 9, metals: 7 },
  }),
});
