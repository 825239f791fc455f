import { askSecrets } from './ask-secret.js';
import { fail } from './failure.js';

/** Asks for the admin passphrase, unless none is set and so no answer could be right. */
export async function askPassphrase(configPath: string): Promise<string> {
  const { dataDirOf, hasPassphrase } = await import('@riskrail/daemon');
  if (!hasPassphrase(await dataDirOf(configPath))) {
    fail('This needs the admin passphrase, and none was set beforehand with `riskrail passphrase`.');
  }
  const [passphrase = ''] = await askSecrets(['Admin passphrase']);
  return passphrase;
}
