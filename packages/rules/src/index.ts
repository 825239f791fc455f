export {
  defineRule,
  type ReplayGap,
  type RuleDefinition,
  type RuleFactory,
  type RuleKind,
} from './define-rule.js';
export { option } from './options/option.js';
export { formatDuration } from './options/times.js';
export { breach, goal, type Verdict, warning } from './verdict.js';
