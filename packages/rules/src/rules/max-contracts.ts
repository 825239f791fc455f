import {
  type AccountState,
  formatMoney,
  type Goal,
  isIdentified,
  type Position,
  plannedSize,
  products,
} from '@riskrail/core';
import { defineRule } from '../define/define-rule.js';
import { towards } from '../define/strictness.js';
import { breach, goal } from '../define/verdict.js';
import { BALANCE_DOUBT } from '../judging/past-days.js';
import {
  limitToday,
  type Opening,
  openingOf,
  type Scaled,
  scalesNoHigher,
  scaling,
} from '../judging/scaling.js';
import { sizeEnforcement } from '../judging/sizes.js';
import { counted, countUsage, rounded } from '../judging/usage.js';
import { bySymbol, unknownSymbolWarnings } from '../options/lists.js';
import { count, weight, wholeNumber } from '../options/numbers.js';
import { oneOf } from '../options/words.js';

const UNITS_PER_MICRO = 1_000;

interface Weighing {
  readonly countType: 'gross' | 'net';
  readonly microsPerContract: number;
  readonly weights?: Readonly<Record<string, number>>;
}

/** Sizes are summed in whole units, so that three micros at three to a contract make exactly one. */
interface Scale {
  readonly unitsPerContract: number;
  readonly unitsBySymbol: ReadonlyMap<string, number>;
}

interface Cap extends Scale, Scaled {
  readonly isNet: boolean;
  readonly closesAll: boolean;
}

function scaleOf(options: Weighing): Scale {
  const unitsPerContract = options.microsPerContract * UNITS_PER_MICRO;
  const unitsBySymbol = new Map<string, number>();
  for (const product of products) if (product.micro) unitsBySymbol.set(product.symbol, UNITS_PER_MICRO);
  for (const [symbol, each] of Object.entries(options.weights ?? {})) {
    unitsBySymbol.set(symbol, Math.round(each * unitsPerContract));
  }
  return { unitsPerContract, unitsBySymbol };
}

function unitsOf(symbol: string, scale: Scale): number {
  return scale.unitsBySymbol.get(symbol) ?? scale.unitsPerContract;
}

function lightestOf({ unitsPerContract, unitsBySymbol }: Scale): number {
  return Math.min(unitsPerContract, ...unitsBySymbol.values());
}

/** A contract whose symbol is not known yet counts as little as any does, so that only a sure excess is closed. */
function unitsOfHeld(state: AccountState, { contractId, symbol }: Position, scale: Scale): number {
  return isIdentified(state, contractId) ? unitsOf(symbol, scale) : lightestOf(scale);
}

/** Under `net` such a contract may offset more than it is counted for. */
function mayBeOffset(state: AccountState, cap: Cap): boolean {
  if (!cap.isNet || state.positions.every(({ contractId }) => isIdentified(state, contractId))) return false;
  return [...cap.unitsBySymbol.values()].some((units) => units !== cap.unitsPerContract);
}

/** Signed under `net`. Contracts that are already being closed do not count, or they would be taken off twice. */
function heldUnits(state: AccountState, cap: Cap): number {
  let units = 0;
  for (const position of state.positions) {
    const size = plannedSize(state, position);
    units += (cap.isNet ? Math.sign(position.size) : 1) * size * unitsOfHeld(state, position, cap);
  }
  return units;
}

function reductions(state: AccountState, cap: Cap, held: number, limit: number): Goal[] {
  const goals: Goal[] = [];
  let excess = Math.abs(held) - limit * cap.unitsPerContract;
  for (const position of state.positions.toReversed()) {
    if (cap.isNet && Math.sign(position.size) !== Math.sign(held)) continue;
    const size = plannedSize(state, position);
    const units = unitsOfHeld(state, position, cap);
    const toClose = Math.min(size, Math.ceil(excess / units));
    if (toClose <= 0) continue;
    goals.push(goal.reduce(position, size - toClose));
    excess -= toClose * units;
  }
  return goals;
}

/** No symbol weighs less than it did. Under `net` a heavier symbol also offsets more, so nothing can be shown. */
function weighsNoLess(next: Weighing, previous: Weighing): boolean {
  const [after, before] = [scaleOf(next), scaleOf(previous)];
  const weighs = (symbol: string, scale: Scale): number => unitsOf(symbol, scale) / scale.unitsPerContract;
  const symbols = [...after.unitsBySymbol.keys(), ...before.unitsBySymbol.keys()];
  return (
    next.countType === 'gross' && symbols.every((symbol) => weighs(symbol, after) >= weighs(symbol, before))
  );
}

/** Caps the contracts held across all instruments. The excess comes off the position that grew last. */
export const maxContracts = defineRule({
  name: 'max_contracts',
  options: {
    limit: count.describe('The most contracts that may be held at once.'),
    countType: oneOf(['gross', 'net'])
      .default('gross')
      .describe('With net, longs and shorts offset each other.'),
    microsPerContract: wholeNumber(1, 1_000).default(1).describe('How many micros count as one contract.'),
    weights: bySymbol(weight).optional().describe('How many contracts one of these symbols counts as.'),
    scaling: scaling.optional().describe('Lower limits, by the balance at the start of the trading day.'),
    enforcement: sizeEnforcement.describe('Close only the excess, or everything.'),
  },
  prepare: (options): Cap => ({
    ...scaleOf(options),
    limit: options.limit,
    scaling: options.scaling,
    isNet: options.countType === 'net',
    closesAll: options.enforcement === 'close_all',
  }),
  describe({ limit, scaling = [], countType, microsPerContract, enforcement }) {
    const micros = microsPerContract > 1 ? `, ${microsPerContract} micros to one` : '';
    const closes = enforcement === 'close_all' ? 'everything' : 'the excess';
    const tiers = scaling.map((tier) => `${Math.min(tier.limit, limit)} below ${formatMoney(tier.below)}`);
    const scaled = tiers.length > 0 ? `, by the day's starting balance ${tiers.join(', ')}` : '';
    return `Hold at most ${counted(limit, 'contract')} (${countType}${micros})${scaled}; past that, close ${closes}`;
  },
  warnings: ({ weights = {} }) => unknownSymbolWarnings(Object.keys(weights)),
  onQuotes: false,
  needs: ({ microsPerContract, weights }) => (microsPerContract > 1 || weights ? ['symbols'] : []),
  memory: null as Opening,
  remember: (_event, state, cap, opening) => (cap.scaling ? openingOf(state, opening) : opening),
  evaluate(event, state, cap, opening) {
    const limit = limitToday(state, cap, opening, event.type === 'order.proposed');
    const held = heldUnits(state, cap);
    if (Math.abs(held) <= limit * cap.unitsPerContract || mayBeOffset(state, cap)) return null;
    const contracts = counted(
      rounded(Math.abs(held) / cap.unitsPerContract),
      cap.isNet ? 'net contract' : 'contract',
    );
    const verb = event.type === 'order.proposed' ? 'Would hold' : 'Holding';
    const goals = cap.closesAll ? [goal.flat()] : reductions(state, cap, held, limit);
    return breach(
      `${verb} ${contracts}; the limit is ${limit}${limit < cap.limit ? ' today' : ''}`,
      ...goals,
    );
  },
  usage(state, cap, opening) {
    const used = rounded(Math.abs(heldUnits({ ...state, tasks: [] }, cap)) / cap.unitsPerContract);
    return [countUsage('Contracts', 'contracts', limitToday(state, cap, opening, true), used)];
  },
  outlook: (state, cap, opening) => ({
    contractsAllowed: limitToday(state, cap, opening, true),
    ...(cap.scaling?.length && opening?.date !== state.day.date ? { doubts: [BALANCE_DOUBT] } : {}),
  }),
  stricter: {
    limit: (_next, _previous, next, previous) => scalesNoHigher(next, previous),
    scaling: (_next, _previous, next, previous) => scalesNoHigher(next, previous),
    countType: towards('gross'),
    microsPerContract: (_next, _previous, next, previous) => weighsNoLess(next, previous),
    weights: (_next, _previous, next, previous) => weighsNoLess(next, previous),
    enforcement: towards('close_all'),
  },
});
