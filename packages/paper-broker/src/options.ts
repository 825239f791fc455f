import type { Clock, Instrument } from '@riskrail/core';
import { z } from 'zod';

const MAX_INSTRUMENTS = 10_000;
const MAX_ACCOUNTS = 1_000;
const MAX_STEP_MS = 3_600_000;

export interface PaperAccount {
  readonly id: number;
  readonly name: string;
  readonly balance: number;
}

export interface PaperBrokerOptions {
  /** What can be traded. Contract ids may have any form. */
  readonly instruments: readonly Instrument[];
  /** Default: account 1, named `PAPER`, with $50,000. */
  readonly accounts?: readonly PaperAccount[];
  /** Dollars for each contract of each fill. Default: 0. */
  readonly fee?: number;
  /** How much worse than its price a market order, a stop or a close fills. Default: 0. */
  readonly slippageTicks?: number;
  /** For a backtest: the length of a bar, from a second to an hour. See `Broker.stepMs`. */
  readonly stepMs?: number;
  /** The manager's own clock. Default: the system's. */
  readonly clock?: Clock;
}

export interface PriceBar {
  readonly open: number;
  readonly high: number;
  readonly low: number;
  readonly close: number;
}

const name = z.string().min(1).max(200);
const positive = z.number().positive();

const schema = z.strictObject({
  instruments: z
    .array(z.object({ contractId: name, symbol: name, tickSize: positive, tickValue: positive }))
    .min(1)
    .max(MAX_INSTRUMENTS),
  accounts: z
    .array(z.strictObject({ id: z.int().positive(), name, balance: z.number() }))
    .min(1)
    .max(MAX_ACCOUNTS)
    .refine((all) => new Set(all.map(({ id }) => id)).size === all.length, 'Two accounts have the same id')
    .default([{ id: 1, name: 'PAPER', balance: 50_000 }]),
  fee: z.number().min(0).default(0),
  slippageTicks: z.int().min(0).default(0),
  stepMs: z.int().min(1_000).max(MAX_STEP_MS).optional(),
  clock: z.object({ now: z.function(), after: z.function() }).optional(),
});

export function checkOptions(options: PaperBrokerOptions): Omit<z.output<typeof schema>, 'clock'> {
  const parsed = schema.safeParse(options);
  if (!parsed.success) throw new TypeError(`Invalid paperBroker options:\n${z.prettifyError(parsed.error)}`);
  return parsed.data;
}
