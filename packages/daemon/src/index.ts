export type {
  Check,
  ControlFailure,
  ControlResult,
  Controls,
  LockRequest,
  UnlockRequest,
} from './controls.js';
export { describeDuration, describeEvent } from './describe-event.js';
export type { DaemonInfo, DaemonStatus, Role } from './status.js';
