export type * from './api.js';
export { createRiskManager } from './create-risk-manager.js';
export { type PatternOptions, patternOptions } from './patterns/options.js';
export { watchPatterns } from './patterns/watcher.js';
export { rulesFor } from './settings.js';
export type * from './status.js';
export { storedStatus } from './stored-status.js';
