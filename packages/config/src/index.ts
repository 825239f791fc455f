export type * from './api/config.js';
export type * from './api/editing.js';
export type * from './api/live-api.js';
export { pluginPresets } from './api/policy.js';
export {
  draftOf,
  editablePart,
  PHONE_VARIABLE,
  presetForms,
  readConfigText,
  saveConfigText,
  versionOf,
} from './edit/config-draft.js';
export { ruleForms } from './edit/rule-forms.js';
export { saveVariables } from './edit/save-variables.js';
export { dataDirOf } from './file/data-dir-of.js';
export { loadCredentials } from './file/environment.js';
export { configJsonSchema } from './file/json-schema.js';
export { findConfig, loadConfig, parseConfig } from './file/load.js';
export { openLiveConfig } from './live/live-config.js';
export { hasPassphrase, setPassphrase, verifyPassphrase } from './live/passphrase.js';
export { loadConfigOrStored } from './live/stored-config.js';
export { formatIssue } from './text/issues.js';
export { writeAtomically } from './text/write-atomically.js';
