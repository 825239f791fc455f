export { type Alerts, createAlerts, testAlerts } from './alerts.js';
export { startHeartbeat } from './heartbeat.js';
