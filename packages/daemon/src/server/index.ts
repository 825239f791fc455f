export { type ErrorBody, routes } from './routes.js';
export { type LocalServer, startServer } from './server.js';
