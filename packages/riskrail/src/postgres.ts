export type {
  ElectionEvent,
  GuardElection,
  GuardElectionOptions,
  PostgresStorageOptions,
} from '@riskrail/storage-postgres';
export { guardElection, postgresStorage } from '@riskrail/storage-postgres';
