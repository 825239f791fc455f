export { Enforcer } from './enforcer.js';
export type { EnforcerHost, ReadKind } from './host.js';
export { LimitProbe } from './limit-probe.js';
export { rehearse } from './rehearse.js';
