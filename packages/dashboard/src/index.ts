export type * from './api/controls.js';
export * from './api/daemon-status.js';
export { isRoutine } from './api/frame.js';
export * from './api/routes.js';
export { type LocalServer, startServer } from './server/server.js';
