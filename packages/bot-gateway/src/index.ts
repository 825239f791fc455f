export type { BotGatewayOptions, BotKey } from './api/options.js';
export type { BotGatewayUrls, BotStatus } from './api/status.js';
export { BotGateway } from './gateway.js';
export { type BotPortError, checkBotPort } from './port.js';
