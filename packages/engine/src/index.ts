export { isAccountPattern, refsFor } from './api/account-refs.js';
export { type AccountRules, accountRules, rulesFor } from './api/account-rules.js';
export type * from './api/risk-manager.js';
export type * from './api/status.js';
export { type PatternOptions, patternOptions } from './patterns/options.js';
export { patternKinds, patternRules } from './patterns/pattern-rules.js';
export { watchPatterns } from './patterns/watcher.js';
export { createRiskManager } from './run/create-risk-manager.js';
export { storedStatus } from './status/stored-status.js';
