/** These load the gateway's client, the web server and more when called, so that a command like `status` starts fast. */

/** Resolves once the accounts are guarded, or this daemon stands by. After an error nothing is left running. */
export const startDaemon: typeof import('./daemon.js').startDaemon = async (options) =>
  (await import('./daemon.js')).startDaemon(options);

/** The doctor's checks and recording, for when no daemon is running. */
export const openExamination: typeof import('./doctor/examination.js').openExamination = async (...args) =>
  (await import('./doctor/examination.js')).openExamination(...args);

/** Flattens an account over REST alone, for when no daemon is running. */
export const flattenDirectly: typeof import('./offline/flatten-directly.js').flattenDirectly = async (
  ...args
) => (await import('./offline/flatten-directly.js')).flattenDirectly(...args);
