import { type AccountState, cutsOwedTo, normalizeSymbol, type Rule } from '@riskrail/core';
import { z } from 'zod';
import type { RuleKind } from '../define/define-rule.js';
import { isSame } from '../define/strictness.js';
import { type Expectation, type FixtureStep, fixtureSchema } from './fixture-schema.js';
import { contractIdOf, timeOf } from './records.js';
import { type Timeline, timeline } from './timeline.js';

type Facts = Record<Exclude<keyof Expectation, 'reason'>, unknown>;

function play(account: Timeline, step: Exclude<FixtureStep, { do: 'check' | 'setOptions' }>): Timeline {
  switch (step.do) {
    case 'buy':
    case 'sell':
      return account[step.do](step.symbol, step.size, step);
    case 'roundTrip':
      return account.roundTrip(step.symbol, step.pnl, step.fees);
    case 'quote':
      return account.quote(step.symbol, step.price);
    case 'place': {
      const { type, side, size, status, price } = step;
      return account.place(step.symbol, { type, side, size, status, price });
    }
    case 'payOut':
      return account.payOut(step.dollars);
    case 'cancel':
      return account.cancel(step.symbol);
    case 'setCanTrade':
      return account.setCanTrade(step.canTrade);
    case 'setPeer':
      return account.setPeer(step.name, step.symbol, step.size);
    case 'wait':
    case 'skipTo':
      return account[step.do](step.time);
    case 'start':
      return account.start(step);
    case 'unlock':
    case 'enforce':
    case 'stop':
      return account[step.do]();
  }
}

/** The tightest price that is kept for each contract. */
function coverPrices(state: AccountState, type: 'stop' | 'target'): Record<string, number> {
  const prices: Record<string, number> = {};
  for (const task of state.tasks) {
    if (task.type !== type) continue;
    const { contractId, side } = task.position;
    prices[contractId] = (side === 'long' ? Math.max : Math.min)(
      task.price,
      prices[contractId] ?? task.price,
    );
  }
  return prices;
}

function isoOf(time: string | number | null): string | null {
  return time === null ? null : new Date(timeOf(time)).toISOString();
}

function factsOf(account: Timeline, rule: Rule, outlookKeys: readonly string[]): Facts {
  const { state } = account;
  const closing = state.positions.map(({ contractId }) => [contractId, account.closing(contractId)] as const);
  const isCancelled = (id: number): boolean =>
    state.tasks.some((task) => task.type === 'cancel' && task.orderId === id);
  return {
    violations: account.events('rule.violated').length,
    warnings: account.events('rule.warning').length,
    problems: account.events('system.error').length,
    locks: state.locks.map(({ kind, symbol, until }) => ({ kind, symbol, until: isoOf(until) })),
    held: Object.fromEntries(state.positions.map(({ contractId, size }) => [contractId, size])),
    closing: Object.fromEntries(closing.filter(([, size]) => size > 0)),
    cancelling: state.orders.filter(({ id }) => isCancelled(id)).length,
    cutting: state.positions.flatMap((position) => cutsOwedTo(state, position)).length,
    stops: coverPrices(state, 'stop'),
    targets: coverPrices(state, 'target'),
    room: rule.usage(state).map((usage) => usage.room),
    outlook: Object.fromEntries(
      outlookKeys.map((key) => [key, Reflect.get(rule.outlook?.(state) ?? {}, key) ?? null]),
    ),
  };
}

/** The expectation in the terms of the facts: contract ids, tickers and UTC. */
function wantedBy({
  reason: _reason,
  locks,
  held,
  closing,
  stops,
  targets,
  ...plain
}: Expectation): Partial<Facts> {
  const byContract = (bySymbol?: Record<string, number>): unknown =>
    bySymbol &&
    Object.fromEntries(Object.entries(bySymbol).map(([symbol, value]) => [contractIdOf(symbol), value]));
  return {
    ...plain,
    locks: locks?.map(({ kind, symbol, until }) => ({
      kind,
      symbol: symbol && normalizeSymbol(symbol),
      until: isoOf(until),
    })),
    held: byContract(held),
    closing: byContract(closing),
    stops: byContract(stops),
    targets: byContract(targets),
  };
}

function latestReason(account: Timeline): string {
  const reasons = account.events().flatMap((event) => {
    if (event.type === 'system.error') return event.message;
    return event.type === 'rule.violated' || event.type === 'rule.warning' ? event.reason : [];
  });
  return reasons.at(-1) ?? '';
}

function mismatches(expected: Expectation, account: Timeline, rule: Rule): string[] {
  const facts = factsOf(account, rule, Object.keys(expected.outlook ?? {}));
  const found = Object.entries(wantedBy(expected)).flatMap(([key, wanted]) => {
    const fact = facts[key as keyof Facts];
    if (wanted === undefined || isSame(wanted, fact)) return [];
    return `${key}: expected ${JSON.stringify(wanted)}, found ${JSON.stringify(fact)}`;
  });
  const reason = latestReason(account);
  if (expected.reason === undefined || reason.includes(expected.reason)) return found;
  return [...found, `reason: expected it to contain "${expected.reason}", found "${reason}"`];
}

function checkMismatches(step: Extract<FixtureStep, { do: 'check' }>, account: Timeline): string[] {
  const { do: _do, expect: _expect, side, symbol, size, refused, ...terms } = step;
  const refusal = account.check(side, symbol, size, terms);
  if (refused === (refusal !== null)) return [];
  return [refusal ? `the order was refused: ${refusal.reason}` : 'the order was not refused'];
}

/**
 * Plays a `Fixture` against a rule's factory. It throws an `Error` that names the first step to differ, so it works
 * under any test runner. The fixture is validated first: a misspelled key never passes unchecked.
 */
export function runFixture(kind: RuleKind, fixture: unknown): void {
  const parsed = fixtureSchema.safeParse(fixture);
  if (!parsed.success)
    throw new TypeError(`Invalid fixture for ${kind.ruleName}:\n${z.prettifyError(parsed.error)}`);
  const { name, options, account: details, steps } = parsed.data;
  let rule = kind.from(options);
  const account = timeline(rule, details);

  for (const [index, step] of steps.entries()) {
    const faults = step.do === 'check' ? checkMismatches(step, account) : [];
    if (step.do === 'setOptions') {
      rule = kind.from(step.options);
      account.setRules(rule);
    } else if (step.do !== 'check') {
      play(account, step);
    }
    if (step.expect) faults.push(...mismatches(step.expect, account, rule));
    if (faults.length > 0)
      throw new Error(`"${name}", step ${index + 1} (${step.do}):\n  ${faults.join('\n  ')}`);
  }
}
