import type { Rule } from '@riskrail/core';
import { formatDuration } from '@riskrail/rules';
import { BadInput, quoted } from '../history/bad-input.js';
import { ruleKindOf } from '../history/rule-kinds.js';
import type { RecordedRule } from './format.js';

function withDurationAt(value: unknown, [key, ...rest]: readonly PropertyKey[]): unknown {
  if (key === undefined) return typeof value === 'number' ? formatDuration(value) : value;
  if (typeof value !== 'object' || value === null) return value;
  const changed = withDurationAt(Reflect.get(value, key), rest);
  return Array.isArray(value) ? value.with(Number(key), changed) : { ...value, [key]: changed };
}

/** Makes a built-in or a plugin's rule again from its validated options, as they come back from JSON. */
export function restoreRule({ name, mode, options }: RecordedRule): Rule {
  const kind = ruleKindOf(name);
  // Validated options are valid input, but for durations: those are kept in milliseconds and written with a unit.
  const refused = kind?.schema.safeParse(options).error?.issues ?? [];
  const written = refused.reduce((next, issue) => withDurationAt(next, issue.path), options);
  if (!kind?.schema.safeParse(written).success) {
    throw new BadInput(
      'unknown_rule',
      `The journal has a rule ${quoted(name)} that this Riskrail cannot make. Name a config with --config, and list the rule's plugin in it.`,
    );
  }
  return { ...kind.from(written), mode };
}
