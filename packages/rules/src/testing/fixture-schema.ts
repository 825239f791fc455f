import { z } from 'zod';
import type { OrderTerms } from './records.js';

const MAX_STEPS = 10_000;

const symbol = z.string().min(1);
const size = z.int().min(1).default(1);
const side = z.enum(['buy', 'sell']);
const perContract = z.record(symbol, z.number());

const lock = z.strictObject({
  kind: z.enum(['lockout', 'cooldown']),
  symbol: symbol.nullable().default(null),
  until: z.string().nullable(),
});

/** Every key is optional. Counts are totals since the fixture began, and maps and lists are compared whole. */
const expectation = z
  .strictObject({
    violations: z.int(),
    warnings: z.int(),
    problems: z.int(),
    /** Part of the latest violation's, warning's or problem's text. */
    reason: z.string(),
    locks: z.array(lock),
    held: perContract,
    closing: perContract,
    cancelling: z.int(),
    /** How many exits are to be cut, or cancelled, to fit a position that stays. */
    cutting: z.int(),
    stops: perContract,
    targets: perContract,
    /** What is left of each of the rule's limits, as `status()` shows it. */
    room: z.array(z.number().nullable()),
    /** Some of the keys of the rule's outlook. */
    outlook: z.record(z.string(), z.unknown()),
  })
  .partial()
  .refine((expected) => Object.keys(expected).length > 0, 'expects nothing');

function stepOf<Name extends string, Shape extends z.ZodRawShape>(
  name: Name,
  shape: Shape,
): z.ZodObject<
  Shape & { do: z.ZodLiteral<Name>; expect: z.ZodOptional<typeof expectation> },
  z.core.$strict
> {
  return z.strictObject({ ...shape, do: z.literal(name), expect: expectation.optional() }) as ReturnType<
    typeof stepOf<Name, Shape>
  >;
}

const fill = {
  symbol,
  size,
  price: z.number().optional(),
  pnl: z.number().optional(),
  fees: z.number().optional(),
  sameOrder: z.boolean().optional(),
};

const ticks = z.int().min(1).optional();
const orderTerms = {
  type: z.enum(['market', 'limit', 'stop', 'trailing_stop', 'join_bid', 'join_ask']).optional(),
  limitPrice: z.number().optional(),
  stopPrice: z.number().optional(),
  trailTicks: ticks,
  trailPrice: z.number().optional(),
  stopLossTicks: ticks,
  stopLossType: z.enum(['stop', 'trailing_stop']).optional(),
  takeProfitTicks: ticks,
  tag: z.string().optional(),
} satisfies Record<keyof OrderTerms, z.ZodType>;

const step = z.discriminatedUnion('do', [
  stepOf('buy', fill),
  stepOf('sell', fill),
  stepOf('roundTrip', { symbol, pnl: z.number(), fees: z.number().optional() }),
  stepOf('quote', { symbol, price: z.number() }),
  stepOf('place', {
    symbol,
    side,
    size,
    type: z.enum(['limit', 'stop', 'stop_limit', 'trailing_stop']),
    status: z.enum(['open', 'pending', 'suspended']).default('open'),
    price: z.number().optional(),
  }),
  stepOf('payOut', { dollars: z.number() }),
  stepOf('cancel', { symbol }),
  stepOf('setCanTrade', { canTrade: z.boolean().nullable() }),
  stepOf('setPeer', { name: z.string(), symbol, size: z.int() }),
  stepOf('setOptions', { options: z.record(z.string(), z.unknown()) }),
  stepOf('check', { side, symbol, size, ...orderTerms, refused: z.boolean() }),
  stepOf('wait', { time: z.string() }),
  stepOf('skipTo', { time: z.string() }),
  stepOf('unlock', {}),
  stepOf('enforce', {}),
  stepOf('stop', {}),
  stepOf('start', { dataLost: z.boolean().optional() }),
]);

export const fixtureSchema = z.strictObject({
  name: z.string(),
  options: z.record(z.string(), z.unknown()).default({}),
  account: z
    .strictObject({
      start: z.string(),
      balance: z.number(),
      name: z.string(),
      tradingDay: z.strictObject({ reset: z.string(), timezone: z.string() }).partial(),
    })
    .partial()
    .default({}),
  steps: z
    .array(step)
    .max(MAX_STEPS)
    .refine((steps) => steps.some((each) => each.expect || each.do === 'check'), 'no step expects anything'),
});

/** One case for one rule, as JSON: its options, what happens, and what should then be true. */
export type Fixture = z.input<typeof fixtureSchema>;
export type FixtureStep = z.output<typeof step>;
export type Expectation = z.output<typeof expectation>;
