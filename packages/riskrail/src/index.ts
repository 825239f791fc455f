export * from '@riskrail/engine';
export * from '@riskrail/rules';
export * from '@riskrail/transport';
export * from '@riskrail/storage';
