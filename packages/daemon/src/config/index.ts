export type * from './config.js';
export { loadCredentials } from './environment.js';
export { formatIssue } from './issues.js';
export { configJsonSchema } from './json-schema.js';
export { openLiveConfig } from './live/live-config.js';
export type * from './live-api.js';
export { findConfig, loadConfig, parseConfig } from './load.js';
export { hasPassphrase, type PassphraseError, setPassphrase, verifyPassphrase } from './passphrase.js';
