export type { BotGatewayOptions, BotKey } from './api/options.js';
export type { BotGatewayUrls, BotStatus } from './api/status.js';
export { BotGateway, type BotPortError, checkBotPort } from './gateway.js';
