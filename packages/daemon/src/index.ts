export {
  type AccountIdentity,
  type Applied,
  type Config,
  type ConfigError,
  type ConfigIssue,
  type ConfigNotice,
  type ConfigStatus,
  type Credentials,
  configJsonSchema,
  dataDirOf,
  type Environment,
  findConfig,
  formatIssue,
  type GatewayConfig,
  type GuardingManager,
  hasPassphrase,
  type LiveConfig,
  type LiveConfigOptions,
  type LoadOptions,
  loadConfig,
  loadConfigOrStored,
  loadCredentials,
  type Nicknames,
  openLiveConfig,
  type PassphraseError,
  parseConfig,
  pluginPresets,
  setPassphrase,
  verifyPassphrase,
  type WaitingChange,
} from '@riskrail/config';
export { describeEvent } from '@riskrail/core';
export type {
  Check,
  ControlFailure,
  ControlResult,
  Controls,
  DaemonInfo,
  DaemonStatus,
  LockRequest,
  NamedAccount,
  Role,
  UnlockRequest,
} from '@riskrail/dashboard';
export { accountTerms, settingsView, testPhone, withoutPlaces } from './access/settings-view.js';
export type { Daemon, DaemonOptions } from './daemon.js';
export type { Examination } from './doctor/examination.js';
export { journalDates, readJournal } from './journal/files.js';
export { lockStoredAccount, unlockStoredAccount } from './offline/locks.js';
export { type HistoryQuery, readHistory, readStoredStatus } from './offline/stored.js';
export { reportWrongPassphrase } from './offline/tell-keeper.js';
export { flattenDirectly, openExamination, startDaemon } from './on-demand.js';
export { isRestrained } from './outlets/keeper-notices.js';
export type { Report } from './outlets/outlets.js';
export { type DaemonClient, findDaemon } from './remote/daemon-client.js';
