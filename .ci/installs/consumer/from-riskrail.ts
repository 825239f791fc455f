export { createRiskManager, dailyRealizedLoss, projectX } from 'riskrail';
export { startSimulator } from 'riskrail/simulator';
export { sqliteStorage } from 'riskrail/sqlite';
