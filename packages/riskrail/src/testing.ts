export * from '@riskrail/rules/testing';
export * from '@riskrail/storage/conformance';
