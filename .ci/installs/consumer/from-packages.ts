export { createRiskManager } from '@riskrail/engine';
export { dailyRealizedLoss } from '@riskrail/rules';
export { startSimulator } from '@riskrail/simulator';
export { sqliteStorage } from '@riskrail/storage-sqlite';
export { projectX } from '@riskrail/transport';
