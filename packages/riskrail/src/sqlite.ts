export * from '@riskrail/storage-sqlite';
