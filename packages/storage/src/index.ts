export type * from './adapter.js';
export { memoryStorage } from './memory.js';
