import {
  type AccountEventOf,
  type AccountState,
  type OrderRequest,
  positionIn,
  priceToTicks,
  type SentEntry,
  signOf,
} from '@riskrail/core';
import { z } from 'zod';
import { defineRule } from '../define/define-rule.js';
import { higher, isSame, lower } from '../define/strictness.js';
import { breach } from '../define/verdict.js';
import { counted } from '../judging/usage.js';
import { count, wholeNumber } from '../options/numbers.js';
import { formatDuration, positiveDuration } from '../options/times.js';

const MINUTE_MS = 60_000;
/** The gate remembers the entries of this long. */
const LONGEST_MEMORY_MS = 5 * MINUTE_MS;

const schema = z
  .object({
    maxSize: count.optional().describe('The most contracts in one entry.'),
    priceBandTicks: wholeNumber()
      .optional()
      .describe('How far through the last trade a limit order may be priced.'),
    maxPerMinute: wholeNumber(1, 1_000)
      .optional()
      .describe('The most entries sent in any 60 seconds, filled or not.'),
    duplicateWithin: positiveDuration
      .refine((ms) => ms <= LONGEST_MEMORY_MS, 'must be 5m or less')
      .optional()
      .describe('How long an entry that differs only in its tag is refused.'),
  })
  .refine(
    (options) =>
      (options.maxSize ?? options.priceBandTicks ?? options.maxPerMinute ?? options.duplicateWithin) !==
      undefined,
    'nothing is limited: set a maximum size, a price band, a maximum per minute or a time for duplicates',
  );

type Options = z.output<typeof schema>;
type Proposed = AccountEventOf<'order.proposed'>;

function sentWithin(sent: readonly SentEntry[], now: number, windowMs: number): readonly SentEntry[] {
  return sent.slice(sent.findLastIndex(({ at }) => Math.abs(now - at) >= windowMs) + 1);
}

function areAlike(first: OrderRequest, second: OrderRequest): boolean {
  const isNear =
    first.size === second.size && first.limitPrice === second.limitPrice && first.side === second.side;
  return isNear && isSame({ ...first, tag: null }, { ...second, tag: null });
}

function sizeProblem({ order }: Proposed, { maxSize }: Options): string | null {
  if (maxSize === undefined || order.size <= maxSize) return null;
  return `An order of ${counted(order.size, 'contract')}; the limit is ${maxSize}`;
}

function priceProblem(
  { order, gate }: Proposed,
  state: AccountState,
  { priceBandTicks }: Options,
): string | null {
  const tickSize = positionIn(state, order.contractId)?.instrument?.tickSize;
  const lastPrice = gate?.lastPrice ?? null;
  if (priceBandTicks === undefined || order.limitPrice === undefined || lastPrice === null || !tickSize)
    return null;
  const through = priceToTicks(order.limitPrice - lastPrice, tickSize) * signOf(order.side);
  if (through <= priceBandTicks) return null;
  const where = `${counted(through, 'tick')} through the last trade at ${lastPrice}`;
  return `A ${order.side} limit at ${order.limitPrice} is ${where}; the limit is ${priceBandTicks}`;
}

function paceProblem(
  { order, gate, at }: Proposed,
  { maxPerMinute, duplicateWithin }: Options,
): string | null {
  // A change sends no new entry.
  if (gate?.kind !== 'entry') return null;
  if (
    duplicateWithin &&
    sentWithin(gate.sent, at, duplicateWithin).some((sent) => areAlike(sent.order, order))
  )
    return `The same order was sent less than ${formatDuration(duplicateWithin)} ago`;
  if (maxPerMinute === undefined) return null;
  const entries = sentWithin(gate.sent, at, MINUTE_MS).length + 1;
  return entries > maxPerMinute
    ? `Would send ${entries} entries in a minute; the limit is ${maxPerMinute}`
    : null;
}

/** Stops a bot's runaway loop or slipped decimal. It judges entries at the gate, and nothing else. */
export const orderLimits = defineRule({
  name: 'order_limits',
  options: schema,
  describe({ maxSize, priceBandTicks, maxPerMinute, duplicateWithin }) {
    const parts = [
      maxSize !== undefined && `over ${counted(maxSize, 'contract')}`,
      priceBandTicks !== undefined && `priced over ${counted(priceBandTicks, 'tick')} through the last trade`,
      maxPerMinute !== undefined && `beyond ${maxPerMinute} a minute`,
      duplicateWithin !== undefined && `repeated within ${formatDuration(duplicateWithin)}`,
    ];
    return `Refuse a bot's entries that are ${parts.filter(Boolean).join(', or ')}`;
  },
  onQuotes: false,
  needs: ({ priceBandTicks }) => (priceBandTicks === undefined ? [] : ['last_price']),
  evaluate(event, state, options) {
    if (event.type !== 'order.proposed') return null;
    const problem =
      sizeProblem(event, options) ?? priceProblem(event, state, options) ?? paceProblem(event, options);
    return problem === null ? null : breach(problem);
  },
  stricter: { maxSize: lower, priceBandTicks: lower, maxPerMinute: lower, duplicateWithin: higher },
  replayGap: () => ({ judged: 'not_at_all', reason: 'Past trades do not show the orders that were sent' }),
});
