export type { PaperAccount, PaperBrokerOptions, PriceBar } from './options.js';
export { type PaperBroker, paperBroker } from './paper-broker.js';
