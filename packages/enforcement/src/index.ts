export { Enforcer } from './enforcer.js';
export type { EnforcerHost, ReadKind } from './host.js';
