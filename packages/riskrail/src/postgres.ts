export type {
  ElectionEvent,
  GuardElection,
  GuardElectionOptions,
  PostgresStorageOptions,
  ServerOptions,
} from '@riskrail/storage-postgres';
export { guardElection, postgresStorage } from '@riskrail/storage-postgres';
