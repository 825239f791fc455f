/**
 * The same thresholds in two general rule engines. Each is built once, and is handed its facts ready-made: it keeps no
 * state, writes nothing, and only compares numbers.
 */
import assert from 'node:assert/strict';
import { evaluateExpressionSync, ZenEngine } from '@gorules/zen-engine';
import { Engine } from 'json-rules-engine';
import { perSecond } from '../figures.js';

/** Each fact breaks its rule once it reaches its threshold. */
export type Facts = Readonly<Record<string, number>>;

const EVALUATIONS_PER_ROUND = 5_000;
/** zen-engine evaluates on a pool of threads, and is at its best with many calls in flight. */
const IN_FLIGHT = 250;

interface Mode {
  readonly inFlight: number;
  /** How many rules the facts break. */
  breaches(facts: Facts): number | Promise<number>;
}

function jsonRules(thresholds: Facts): Mode['breaches'] {
  const rules = Object.entries(thresholds).map(([fact, value]) => ({
    conditions: { all: [{ fact, operator: 'greaterThanInclusive', value }] },
    event: { type: fact },
  }));
  const engine = new Engine(rules);
  return async (facts) => (await engine.run(facts)).events.length;
}

function zenDecision(expression: string): Mode['breaches'] {
  const content = { expressions: [{ id: 'broken', key: 'broken', value: expression }] };
  const decision = new ZenEngine().createDecision({
    nodes: [
      { id: 'facts', name: 'facts', type: 'inputNode' },
      { id: 'rules', name: 'rules', type: 'expressionNode', content },
      { id: 'result', name: 'result', type: 'outputNode' },
    ],
    edges: [
      { id: 'in', sourceId: 'facts', targetId: 'rules' },
      { id: 'out', sourceId: 'rules', targetId: 'result' },
    ],
  });
  return async (facts) => (await decision.evaluate(facts)).result.broken;
}

function modesFor(thresholds: Facts): Record<string, Mode> {
  const expression = Object.entries(thresholds)
    .map(([fact, value]) => `(${fact} >= ${value} ? 1 : 0)`)
    .join(' + ');
  return {
    'json-rules-engine': { inFlight: 1, breaches: jsonRules(thresholds) },
    [`zen-engine, a decision with ${IN_FLIGHT} calls in flight`]: {
      inFlight: IN_FLIGHT,
      breaches: zenDecision(expression),
    },
    'zen-engine, a synchronous expression': {
      inFlight: 1,
      breaches: (facts) => evaluateExpressionSync(expression, facts),
    },
  };
}

async function evaluateRound(mode: Mode, factsAt: (index: number) => Facts): Promise<void> {
  let next = 0;
  async function work(): Promise<void> {
    while (next < EVALUATIONS_PER_ROUND) {
      const breaches = mode.breaches(factsAt(next++));
      assert.equal(typeof breaches === 'number' ? breaches : await breaches, 0);
    }
  }
  await Promise.all(Array.from({ length: mode.inFlight }, work));
}

/** A contestant for each engine and mode, which resolves to its evaluations a second. */
export async function ruleEngines(
  thresholds: Facts,
  factsAt: (index: number) => Facts,
): Promise<Record<string, () => Promise<number>>> {
  const contestants: Record<string, () => Promise<number>> = {};
  for (const [name, mode] of Object.entries(modesFor(thresholds))) {
    assert.equal(await mode.breaches(thresholds), Object.keys(thresholds).length);
    contestants[name] = () => perSecond(EVALUATIONS_PER_ROUND, () => evaluateRound(mode, factsAt));
  }
  return contestants;
}
