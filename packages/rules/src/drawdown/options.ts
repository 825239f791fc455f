import { z } from 'zod';
import { warnAt } from '../judging/warning-band.js';
import { loss, moneyOrOff, moneyOrZero, signedMoney } from '../options/numbers.js';
import { oneOf } from '../options/words.js';
import type { AfterPayout } from './payouts.js';

export const TRAILS = ['none', 'end_of_day', 'intraday'] as const;

export const schema = z
  .object({
    maxLoss: loss.describe("The firm's maximum loss, in dollars."),
    startingBalance: moneyOrZero.describe(
      'The balance that the account began with. The floor stops rising there.',
    ),
    trail: oneOf(TRAILS).default('end_of_day').describe('Which best balance the floor follows.'),
    buffer: moneyOrZero.default(0).describe('How far above the floor to act, in dollars.'),
    floor: signedMoney
      .optional()
      .describe("The floor on the firm's page. Riskrail's own never goes below it."),
    afterPayout: moneyOrOff
      .optional()
      .describe('The least that the floor is once money has been taken out, in dollars, or off.'),
    warnAt,
  })
  .refine(({ buffer, maxLoss }) => buffer < maxLoss, {
    path: ['buffer'],
    message: 'must be less than the maximum loss',
  });

export interface Settings extends z.output<typeof schema> {
  readonly payoutFloor: AfterPayout;
  readonly warnWithin: number;
  readonly allowance: number;
}
