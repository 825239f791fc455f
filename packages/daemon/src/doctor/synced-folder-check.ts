import type { Check } from '@riskrail/dashboard';

const SYNCED_FOLDER = /^(OneDrive|Dropbox|Google ?Drive|My Drive|iCloud ?Drive|Mobile Documents)($| ?[-(])/i;

/** A sync program holds files, and can put an old copy of the database back, without the locks of today. */
export function checkSyncedFolder(dataDir: string, env: NodeJS.ProcessEnv = process.env): Check[] {
  const asFolder = (path: string): string => `${path}/`.replace(/[\\/]+/g, '/').toLowerCase();
  const roots = [env.OneDrive, env.OneDriveConsumer, env.OneDriveCommercial];
  const service = roots.some((root) => root && asFolder(dataDir).startsWith(asFolder(root)))
    ? 'OneDrive'
    : dataDir.split(/[\\/]/).find((name) => SYNCED_FOLDER.test(name));
  if (service === undefined) return [];
  const detail =
    `${dataDir} is in ${service}, whose syncing can hold or damage the database. ` +
    'Stop Riskrail, move the folder out of it, and set data_dir to the new place.';
  return [{ name: 'Data folder', outcome: 'warning', detail }];
}
