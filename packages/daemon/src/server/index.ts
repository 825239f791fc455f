export { type LocalServer, startServer } from './server.js';
