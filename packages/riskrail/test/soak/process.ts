/** One run of Riskrail, from its start to its crash. */
import type { Rule } from '@riskrail/core';
import { createRiskManager, type RiskManager } from '@riskrail/engine';
import { builtInRules, presetRules, type RuleName } from '@riskrail/rules';
import { soakBroker, type Write, type WriteWatcher } from './broker.js';
import type { Referee } from './checks/referee.js';
import { Life } from './life.js';
import { Line } from './line.js';
import type { Scenario } from './scenario.js';
import { type Disk, faultyStorage } from './storage.js';
import { Streams } from './streams.js';
import type { World } from './world.js';

export interface Process {
  readonly life: Life;
  readonly line: Line;
  readonly streams: Streams;
  readonly manager: RiskManager;
  hasStarted: boolean;
}

const BAD_CODE = new Error('bad code');

function customRule(name: string, evaluate: Rule['evaluate']): Rule {
  const fields = {
    mode: 'enforce',
    options: {},
    description: name,
    onQuotes: false,
    remember: null,
  } as const;
  return { name, ...fields, needs: [], warnings: [], usage: () => [], evaluate };
}

function rulesOf({ preset, rules }: Scenario): Rule[] {
  const fromPreset = preset ? presetRules(preset) : [];
  const others = Object.entries(rules).filter(
    ([name]) => name in builtInRules && !fromPreset.some((rule) => rule.name === name),
  );
  return [
    ...fromPreset,
    ...others.map(([name, options]) => builtInRules[name as RuleName](options as never)),
  ];
}

export function launch(
  world: World,
  referee: Referee,
  disk: Disk,
  watch: (write: Write) => WriteWatcher,
): Process {
  const { hasBadCode, accountIds, reset } = world.scenario;
  const { quick_reentry: quickReentry } = world.scenario.rules;
  const life = new Life(world.clock);
  const line = new Line(world, life);
  const streams = new Streams(world, life);
  const misbehave = (accountId: unknown) => {
    if (hasBadCode && accountId === accountIds[0]) throw BAD_CODE;
    return null;
  };
  const witness = customRule('witness', (event, state) => {
    referee.noteState(event, state);
    return null;
  });
  const manager = createRiskManager({
    broker: soakBroker(world, line, streams, watch),
    storage: faultyStorage(world, life, disk),
    clock: life,
    patterns: quickReentry ? { quickReentry } : false,
    monitor: { judged: (step) => referee.noteStep(step) },
    rules: [
      customRule('bad_code', (_event, state) => misbehave(state.id)),
      witness,
      ...rulesOf(world.scenario),
    ],
    tradingDay: { reset },
  });
  manager.on('rule.violated', (event) => misbehave(event.accountId));
  manager.on('*', (event) => referee.noteEvent(event));
  manager.on('system.error', (event) => {
    // The engine would otherwise swallow what a check throws.
    const isThrow =
      event.code === 'listener_failed' || (event.code === 'rule_problem' && /failed/.test(event.message));
    if (isThrow && !event.message.includes(BAD_CODE.message))
      world.fail('a rule or a check threw', event.message);
  });

  const launched = { life, line, streams, manager, hasStarted: false };
  world.gapAt = world.now;
  void manager.start().then((started) => {
    if (started.isErr()) world.fail('did not start', started.error.message);
    launched.hasStarted = true;
  });
  return launched;
}
