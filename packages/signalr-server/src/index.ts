export { type ConnectionOptions, type HubMethods, SignalRConnection } from './connection.js';
export { invocation, record } from './messages.js';
export { type Negotiation, negotiation, socketServer, tokenOf, turnAway } from './upgrade.js';
