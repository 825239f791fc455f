export type * from './api.js';
export type * from './status.js';
