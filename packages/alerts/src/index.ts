export { type Alerts, createAlerts, testAlerts } from './alerts.js';
export { startHeartbeat } from './heartbeat.js';
export { type AlertOptions, alertsSchema, type HeartbeatOptions, heartbeatSchema } from './options.js';
