export * from '@riskrail/storage-postgres';
