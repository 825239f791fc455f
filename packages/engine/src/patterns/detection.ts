/** The detectors as a rule needs them: pure, with all that they know of the past in JSON. */
import {
  type AccountState,
  type Execution,
  type FillMark,
  type OrderRequest,
  positionIn,
  signOf,
  withExitsJoined,
} from '@riskrail/core';
import { type AfterExit, afterExit, quickReentry, sizingUp } from './after-loss.js';
import { addingAt, addingToLoser, type Held, wideningStop } from './against-position.js';
import { NO_PACE, type Pace, paceAfter } from './fast-trading.js';
import { type Finding, isTradersEntry } from './finding.js';
import type { PatternSettings } from './options.js';

export type Detection = {
  /** The order that the finding is about, so that one loss or one stop starts one cooldown. */
  readonly orderId: number;
  readonly message: string;
  readonly at: number;
  /** The entry that showed it. Null for a stop that was moved. */
  readonly from: FillMark | null;
};

export type Watch = {
  readonly latest: Detection | null;
  /** The fills that have been judged: the newest one's id, and how many are in sight. */
  readonly tradeId: number;
  readonly fills: number;
  /** Each of these is kept by one pattern only. */
  readonly held: readonly Held[];
  readonly stops: readonly { readonly id: number; readonly stopPrice: number }[];
  readonly pace: Pace;
};

export const NEW_WATCH: Watch = { latest: null, tradeId: 0, fills: 0, held: [], stops: [], pace: NO_PACE };

export interface Detector<Options> {
  /** Returns `watch` itself when nothing has changed. */
  follow(state: AccountState, options: Options, watch: Watch): Watch;
  /** What the order would show. It is the state's last execution. */
  foresee(state: AccountState, order: OrderRequest, options: Options, watch: Watch): Finding | null;
}

function found(watch: Watch, finding: Finding | null, entry: Execution): Watch {
  if (!finding) return watch;
  const { orderId, message } = finding;
  return { ...watch, latest: { orderId, message, at: entry.first.at, from: { ...entry.first } } };
}

/** Fills are judged once trades and positions agree, so the order of a fill's rows does not matter. */
function onFills<Options>(follow: Detector<Options>['follow']): Detector<Options>['follow'] {
  return (state, options, watch) => {
    const { lastTradeId: tradeId, recentTrades } = state.ledger;
    if (!state.matched || (tradeId === watch.tradeId && recentTrades.length === watch.fills)) return watch;
    return { ...follow(state, options, watch), tradeId, fills: recentTrades.length };
  };
}

function newEntries({ executions }: AccountState, watch: Watch): Execution[] {
  return executions.filter((each) => isTradersEntry(each) && each.first.tradeId > watch.tradeId);
}

/** An exit can go on after the entry, which then followed only its first part. */
function asItWas(state: AccountState, run: AfterExit | null): AfterExit | null {
  if (!run || run.exit.lastAt <= run.entry.first.at) return run;
  const until = withExitsJoined(
    state.executions.filter(({ first }) => first.tradeId <= run.entry.first.tradeId),
  );
  return afterExit(state, until, until.length - 1);
}

function afterLoss<Options>(judge: (run: AfterExit, options: Options) => Finding | null): Detector<Options> {
  const findingAt = (
    state: AccountState,
    all: readonly Execution[],
    index: number,
    options: Options,
    watch: Watch,
  ): Finding | null => {
    const run = asItWas(state, afterExit(state, all, index));
    const finding = run && judge(run, options);
    return finding?.orderId === watch.latest?.orderId ? null : finding;
  };
  return {
    follow: onFills((state, options, before) => {
      const executions = withExitsJoined(state.executions);
      let watch = before;
      // An order can grow and a loss can be listed late, so every entry since the last finding is looked at again.
      for (const [index, entry] of executions.entries()) {
        if (!isTradersEntry(entry) || entry.first.tradeId <= (watch.latest?.from?.tradeId ?? 0)) continue;
        watch = found(watch, findingAt(state, executions, index, options, watch), entry);
      }
      return watch;
    }),
    foresee(state, _order, options, watch) {
      const executions = withExitsJoined(state.executions);
      return findingAt(state, executions, executions.length - 1, options, watch);
    },
  };
}

const addingToLoserDetector: Detector<PatternSettings['addingToLoser']> = {
  follow: onFills((state, options, before) => {
    const watch = newEntries(state, before).reduce(
      (next, entry) => found(next, addingToLoser(entry, before.held, state, options), entry),
      before,
    );
    const held = state.positions.map(({ id, contractId, size, averagePrice, heldSince }) => {
      return { id, contractId, size, averagePrice, heldSince };
    });
    return { ...watch, held };
  }),
  foresee(state, order, options, watch) {
    const held = watch.held.find(({ contractId }) => contractId === order.contractId);
    const position = positionIn(state, order.contractId);
    if (!held || !position) return null;
    const sign = signOf(order.side);
    // A limit order fills at its price or at the market's, whichever is better for it.
    const prices = [order.stopPrice ?? position.mark, order.limitPrice].filter(
      (each) => typeof each === 'number',
    );
    if (prices.length === 0) return null;
    const price = sign * Math.min(...prices.map((each) => sign * each));
    return addingAt({ price, side: order.side, orderId: 0 }, held, position, options);
  },
};

const wideningStopDetector: Detector<PatternSettings['wideningStop']> = {
  follow(state, options, watch) {
    const open = state.orders.filter(({ status }) => status === 'open');
    const stops = open.flatMap(({ id, stopPrice }) => (stopPrice === null ? [] : { id, stopPrice }));
    if (JSON.stringify(stops) === JSON.stringify(watch.stops)) return watch;
    const [finding] = open.flatMap((order) => {
      const from = watch.stops.find(({ id }) => id === order.id)?.stopPrice ?? null;
      return wideningStop(order, from, state, options) ?? [];
    });
    const latest = finding && {
      orderId: finding.orderId,
      message: finding.message,
      at: state.now,
      from: null,
    };
    return { ...watch, stops, latest: latest ?? watch.latest };
  },
  foresee: () => null,
};

const fastTradingDetector: Detector<PatternSettings['fastTrading']> = {
  follow: onFills((state, options, before) => {
    let watch = before;
    for (const entry of newEntries(state, before)) {
      const { pace, finding } = paceAfter(watch.pace, entry, options);
      watch = found({ ...watch, pace }, finding, entry);
    }
    return watch;
  }),
  foresee(state, _order, options, watch) {
    let outcome: ReturnType<typeof paceAfter> = { pace: watch.pace, finding: null };
    for (const entry of newEntries(state, watch)) {
      if (!outcome.finding) outcome = paceAfter(outcome.pace, entry, options);
    }
    return outcome.finding;
  },
};

export const DETECTORS: { readonly [Key in keyof PatternSettings]: Detector<PatternSettings[Key]> } = {
  quickReentry: afterLoss(quickReentry),
  sizingUp: afterLoss(sizingUp),
  addingToLoser: addingToLoserDetector,
  wideningStop: wideningStopDetector,
  fastTrading: fastTradingDetector,
};
