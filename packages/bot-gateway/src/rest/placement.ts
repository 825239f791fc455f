/** From the body of `Order/place` to the order that the gate judges, and that the transport turns back into that body. */
import { type OrderRequest, signOf } from '@riskrail/core';
import { err, ok, type Result } from 'neverthrow';
import type { z } from 'zod';
import { bound, decimal, integer, text } from '../api/binding.js';

const SIDES: Readonly<Record<number, OrderRequest['side']>> = { 0: 'buy', 1: 'sell' };
const TYPES: Readonly<Record<number, OrderRequest['type']>> = {
  1: 'limit',
  2: 'market',
  4: 'stop',
  5: 'trailing_stop',
  6: 'join_bid',
  7: 'join_ask',
};

const bracket = bound({ ticks: integer, type: integer }).optional();
export const prices = {
  limitPrice: decimal.optional(),
  stopPrice: decimal.optional(),
  trailPrice: decimal.optional(),
};

export const placement = bound({
  accountId: integer,
  contractId: text,
  type: integer,
  side: integer,
  size: integer,
  ...prices,
  customTag: text.optional(),
  stopLossBracket: bracket,
  takeProfitBracket: bracket,
});

type Placement = z.output<typeof placement>;
type Brackets = Pick<OrderRequest, 'stopLossTicks' | 'stopLossType' | 'takeProfitTicks'>;

/** A sign is never mended: the bot's idea of its order would then differ from the order. */
function bracketsOf(
  { stopLossBracket: stop, takeProfitBracket: target }: Placement,
  sign: number,
): Result<Brackets, string> {
  if ((stop && stop.ticks * sign >= 0) || (target && target.ticks * sign <= 0)) {
    return err(
      "Bracket ticks are signed: a buy's stop is negative and its target positive, and a sell's the reverse.",
    );
  }
  if (target && TYPES[target.type] !== 'limit')
    return err('takeProfitBracket.type must be 1, a limit order.');
  const takeProfit = target && { takeProfitTicks: Math.abs(target.ticks) };
  if (!stop) return ok({ ...takeProfit });
  const stopLossType = TYPES[stop.type];
  if (stopLossType !== 'stop' && stopLossType !== 'trailing_stop') {
    return err('stopLossBracket.type must be 4, a stop, or 5, a trailing stop.');
  }
  return ok({ stopLossTicks: Math.abs(stop.ticks), stopLossType, ...takeProfit });
}

/** The error says why the gateway would take no such order. Prices that its type has no use for are dropped. */
export function orderFrom(body: Placement): Result<OrderRequest, string> {
  const { accountId, contractId, size, limitPrice, stopPrice, trailPrice, customTag } = body;
  const side = SIDES[body.side];
  const type = TYPES[body.type];
  if (!side) return err('side must be 0 to buy, or 1 to sell.');
  if (!type) return err(`type must be one of ${Object.keys(TYPES).join(', ')}.`);
  return bracketsOf(body, signOf(side)).map((brackets) => ({
    accountId,
    contractId,
    side,
    type,
    size,
    ...(type === 'limit' && { limitPrice }),
    ...(type === 'stop' && { stopPrice }),
    ...(type === 'trailing_stop' && { trailPrice }),
    ...brackets,
    ...(customTag && { tag: customTag }),
  }));
}
