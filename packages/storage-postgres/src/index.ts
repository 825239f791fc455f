export {
  type ElectionEvent,
  type GuardElection,
  type GuardElectionOptions,
  guardElection,
} from './election.js';
export { type PostgresStorageOptions, postgresStorage } from './postgres-storage.js';
export type { ServerOptions } from './server.js';
