export type * from './api/controls.js';
export type * from './api/daemon-status.js';
export { isInPlay, joinOutcomes } from './api/every-account.js';
export { isRoutine } from './api/frame.js';
export { NEAR_SHARE, nearlyReached } from './api/near-limit.js';
export * from './api/routes.js';
export type * from './api/settings.js';
export type { LocalServer } from './server/server.js';

/** Loads the web server only when called, so that a command that needs just the routes starts fast. */
export const startServer: typeof import('./server/server.js').startServer = async (options) =>
  (await import('./server/server.js')).startServer(options);

export const startSetupServer: typeof import('./server/server.js').startSetupServer = async (options) =>
  (await import('./server/server.js')).startSetupServer(options);
