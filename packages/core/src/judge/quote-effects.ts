/**
 * A stream can go silent and look healthy. A position that is closed meanwhile is priced until a read finds its exit,
 * and what the rules made of those quotes never happened. So each lock and each change of memory that a quote causes
 * is noted for a while, and undone if an earlier exit turns up.
 */
import type { AccountEvent } from '../account/account-event.js';
import { positionIn } from '../account/holdings.js';
import { withLedger } from '../account/ledger.js';
import { type Quote, signOf, type Trade } from '../account/records.js';
import type { AccountState, PassedExit, QuoteEffect } from '../account/state.js';
import { kept, withEntry } from '../lists.js';
import { askRule } from './ask-rule.js';
import type { Rule } from './rule.js';

/** Several polls, even of many accounts. */
const KEPT_MS = 60_000;
const MAX_EFFECTS = 256;

function effectsOf(before: AccountState, after: AccountState, quote: Quote): QuoteEffect[] {
  const position = positionIn(before, quote.contractId);
  if (!position || !before.matched) return [];
  const { contractId, at: quotedAt } = quote;
  const about = {
    contractId,
    size: Math.abs(position.size),
    quotedAt,
    afterTradeId: before.ledger.lastTradeId,
  };
  const remembering = Object.keys(after.memory).filter((rule) => after.memory[rule] !== before.memory[rule]);
  const effects = remembering.map(
    (rule): QuoteEffect => ({ type: 'memory', rule, before: before.memory[rule], ...about }),
  );
  const { passedExits = [] } = position;
  const started = after.locks.filter((lock) => !before.locks.some(({ rule }) => rule === lock.rule));
  return [
    ...effects,
    ...started.map(({ rule }): QuoteEffect => ({ type: 'lock', rule, passedExits, ...about })),
  ];
}

/** @param before the state that the rules were asked about */
export function withEffectsNoted(
  before: AccountState,
  after: AccountState,
  event: AccountEvent,
): AccountState {
  const { quoteEffects = [] } = after.ledger;
  if (event.type === 'quote.updated') {
    if (after.memory === before.memory && after.locks === before.locks) return after;
    const all = [...quoteEffects, ...effectsOf(before, after, event.quote)];
    // The oldest goes back furthest, so it stays.
    return withLedger(after, { quoteEffects: all.toSpliced(1, all.length - MAX_EFFECTS) });
  }
  // Undoing would lose what a rule has remembered of other events since.
  const canUndo = ({ type, rule, quotedAt }: QuoteEffect): boolean =>
    Math.abs(after.now - quotedAt) < KEPT_MS &&
    (type === 'lock' || after.memory[rule] === before.memory[rule]);
  return quoteEffects.length === 0 ? after : withLedger(after, { quoteEffects: kept(quoteEffects, canUndo) });
}

/** A trailing stop may have moved on from the price that was last heard of. */
function filledAsValued(trade: Trade, { orderId, price }: PassedExit): boolean {
  return trade.orderId === orderId && (trade.price - price) * signOf(trade.side) >= 0;
}

function isDisproved(state: AccountState, effect: QuoteEffect): boolean {
  if (state.ledger.lastTradeId === effect.afterTradeId) return false;
  const wasUnheard = ({ id, contractId, at, voided }: Trade): boolean =>
    id > effect.afterTradeId && contractId === effect.contractId && at < effect.quotedAt && !voided;
  const unheard = state.ledger.recentTrades.filter(wasUnheard);
  const exits = unheard.filter((trade) => trade.profitAndLoss !== null);
  if (effect.type === 'memory') return exits.length > 0;
  // A lock that came with the position valued at its exit's price holds if that exit filled.
  if (exits.some((trade) => effect.passedExits.some((exit) => filledAsValued(trade, exit)))) return false;
  // What was left of the position, or had been opened again, may have broken the rule by itself.
  return exits.length === unheard.length && exits.reduce((sum, { size }) => sum + size, 0) >= effect.size;
}

/** Undoes the effects that the trades disprove. A lock stays if its rule is broken all the same. */
export function withoutDisproved(
  state: AccountState,
  event: AccountEvent,
  rules: readonly Rule[],
): AccountState {
  const { quoteEffects = [] } = state.ledger;
  if (event.type === 'quote.updated' || !state.matched) return state;
  const disproved = quoteEffects.filter((effect) => isDisproved(state, effect));
  if (disproved.length === 0) return state;

  let next = state;
  for (const effect of disproved.toReversed()) {
    if (effect.type === 'memory')
      next = { ...next, memory: withEntry(next.memory, effect.rule, effect.before) };
  }
  const isKnown = state.totalPnl !== null;
  for (const rule of isKnown ? rules : []) {
    const isInQuestion = disproved.some((effect) => effect.type === 'lock' && effect.rule === rule.name);
    const kind = isInQuestion ? askRule(rule, event, next, rules)?.kind : 'breach';
    if (kind !== 'breach' && kind !== 'problem')
      next = { ...next, locks: next.locks.filter((lock) => lock.rule !== rule.name) };
  }
  const isOpen = (effect: QuoteEffect): boolean =>
    effect.type === 'lock'
      ? !isKnown || !disproved.includes(effect)
      : !disproved.some((other) => other.type === 'memory' && other.rule === effect.rule);
  return withLedger(next, { quoteEffects: quoteEffects.filter(isOpen) });
}
