export * from './config/index.js';
export { type DaemonClient, findDaemon } from './control/client.js';
export { dataDirOf } from './control/data-dir-of.js';
export type {
  Check,
  ControlFailure,
  ControlResult,
  Controls,
  LockRequest,
  UnlockRequest,
} from './controls.js';
export type { Daemon, DaemonOptions } from './daemon.js';
export { describeEvent } from './describe-event.js';
export type { Examination } from './doctor/examination.js';
export { journalDates, readJournal } from './journal/files.js';
export { lockStoredAccount, unlockStoredAccount } from './offline/locks.js';
export { type HistoryQuery, readHistory, readStoredStatus } from './offline/read.js';
export { flattenDirectly, openExamination, startDaemon } from './on-demand.js';
export type { Report } from './reporting.js';
export type { DaemonInfo, DaemonStatus, Role } from './status.js';
