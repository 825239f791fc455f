import { existsSync } from 'node:fs';
import { mkdir, writeFile } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import { type Account, formatMoney, messageOf } from '@riskrail/core';
import {
  type Credentials,
  configJsonSchema,
  findConfig,
  loadCredentials,
  parseConfig,
} from '@riskrail/daemon';
import { borrowLogin, logIn } from '../arguments/login.js';
import { unwrap } from '../arguments/setup.js';
import { describeRules } from '../check/account-rules.js';
import { fail, failUsage } from '../terminal/failure.js';
import { print, safeLine } from '../terminal/terminal.js';
import { choicesFromFlags, type GatewayUrls, type InitOptions } from './choices.js';
import { askChoices } from './questions.js';
import { configText, ENV_TEMPLATE, SCHEMA_FILE } from './template.js';

/** One gateway's token must never go to another's hubs. */
export function gatewayFromFlags({ apiUrl, userHubUrl, marketHubUrl }: GatewayUrls): GatewayUrls {
  for (const [flag, url] of Object.entries({
    api: apiUrl,
    'user-hub': userHubUrl,
    'market-hub': marketHubUrl,
  })) {
    const isUsable = url === undefined || (/^(?:https?|wss?):\/\//i.test(url) && URL.canParse(url));
    if (!isUsable) failUsage(`--${flag}-url needs an address that starts with https:// or http://.`);
  }
  if (apiUrl === undefined || (userHubUrl && marketHubUrl)) return { apiUrl, userHubUrl, marketHubUrl };
  const { hostname, origin } = new URL(apiUrl);
  if (!['127.0.0.1', 'localhost', '[::1]'].includes(hostname)) {
    failUsage('With --api-url, also give --user-hub-url and --market-hub-url.');
  }
  return {
    apiUrl,
    userHubUrl: userHubUrl ?? `${origin}/hubs/user`,
    marketHubUrl: marketHubUrl ?? `${origin}/hubs/market`,
  };
}

/** Null without a login to ask. */
async function listAccounts(
  path: string,
  credentials: Credentials | null,
  { apiUrl }: GatewayUrls,
): Promise<Account[] | null> {
  const login =
    (await borrowLogin(path, credentials?.userName, apiUrl)) ??
    (credentials && (await logIn(credentials, apiUrl)));
  if (!login) {
    print('Your accounts cannot be listed, as PROJECT_X_USERNAME and PROJECT_X_API_KEY are not both set.');
    return null;
  }
  await login.close();
  const accounts = login.accounts.filter(({ isVisible }) => isVisible !== false);
  if (accounts.length === 0)
    fail('This login has no visible account. Use --offline to write a config anyway.');
  print('The accounts of this login:');
  for (const { id, name, balance, canTrade } of accounts) {
    const details = [
      id,
      name,
      balance === null ? null : formatMoney(balance),
      canTrade === false ? 'cannot trade' : null,
    ];
    print(safeLine(`  ${details.filter((detail) => detail !== null).join('  ')}`));
  }
  print();
  return accounts;
}

function refuseToOverwrite(path: string): never {
  return failUsage(
    `${path} exists already, and init never overwrites a config. Edit it, or name another with --config.`,
  );
}

export async function writeConfig(path: string, text: string): Promise<void> {
  try {
    await mkdir(dirname(path), { recursive: true });
    await writeFile(join(dirname(path), SCHEMA_FILE), configJsonSchema());
    await writeFile(path, text, { flag: 'wx' });
  } catch (error) {
    if (existsSync(path)) refuseToOverwrite(path);
    fail(`${path} could not be written: ${messageOf(error)}`);
  }
}

/** Leaves a `.env` to fill in, since Windows makes a file of that name hard to create. */
async function offerEnvFile(path: string): Promise<void> {
  if (!existsSync(path)) await writeFile(path, ENV_TEMPLATE, { flag: 'wx', mode: 0o600 });
  print(safeLine(`  Put your user name and API key in ${path}`));
}

function wantsQuestions({ account, preset, dailyLoss, maxContracts, observe, yes }: InitOptions): boolean {
  const flags = [account, preset, dailyLoss, maxContracts, observe, yes];
  return process.stdin.isTTY === true && flags.every((flag) => flag === undefined);
}

export async function init(options: InitOptions): Promise<void> {
  const path = await findConfig(resolve(options.config));
  if (existsSync(path)) refuseToOverwrite(path);
  const gateway = gatewayFromFlags(options);
  const credentials = await loadCredentials(path);
  const listing = options.offline ? null : await listAccounts(path, credentials.unwrapOr(null), gateway);
  const choices = wantsQuestions(options) ? await askChoices(listing) : choicesFromFlags(options, listing);

  const text = configText(choices, gateway);
  const config = unwrap(parseConfig(text, path));
  await writeConfig(path, text);
  print(safeLine(`Wrote ${path}. Read its rules before you trade:`));
  for (const line of describeRules(config)) print(line);

  const flag = options.config === 'riskrail.yaml' ? '' : safeLine(` --config "${options.config}"`);
  print('\nNext:');
  if (credentials.isErr())
    await offerEnvFile(credentials.error.issues[0]?.file ?? join(dirname(path), '.env'));
  print(`  riskrail passphrase${flag}   sets the passphrase that lifts a lock or loosens a limit early`);
  print(`  riskrail doctor${flag}       tests the connection, and places nothing`);
  print(`  riskrail run${flag}          starts guarding`);
}
