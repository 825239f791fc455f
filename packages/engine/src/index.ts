export type * from './api.js';
export { type PatternOptions, patternOptions } from './patterns/options.js';
export { watchPatterns } from './patterns/watcher.js';
export type * from './status.js';
