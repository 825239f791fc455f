export * from '@riskrail/simulator';
