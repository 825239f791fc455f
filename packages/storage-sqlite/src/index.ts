export { type FileLock, lockFile } from './lock-file.js';
export { type SqliteStorageOptions, sqliteStorage } from './sqlite-storage.js';
