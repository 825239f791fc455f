export type { FileLock, SqliteStorageOptions } from '@riskrail/storage-sqlite';
export { lockFile, sqliteStorage } from '@riskrail/storage-sqlite';
