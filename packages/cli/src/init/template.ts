import type { AccountRef } from '@riskrail/engine';
import { safeLine } from '../terminal/terminal.js';
import type { Choices, ChosenAccount, GatewayUrls } from './choices.js';

export const SCHEMA_FILE = 'riskrail.schema.json';

export const ENV_TEMPLATE = `# Your TopstepX user name, and an API key from its settings. Keep this file to yourself.
PROJECT_X_USERNAME=
PROJECT_X_API_KEY=
`;

const HEADER = `# yaml-language-server: $schema=./${SCHEMA_FILE}
#
# Riskrail reloads this file when you save it. A stricter limit applies at once, and a looser one
# waits for the next trading day. "riskrail check" finds mistakes and shows each account's rules.
# To use a line that starts with "# ", delete those two characters.`;

const MORE_RULES = `  # daily_unrealized_loss: { limit: 300 } # close a position that is this many dollars down
  # daily_realized_profit: { target: 1000 } # end the day once it has made this much
  # trade_frequency_limit: { limits: { per_minute: 3, per_session: 20 } }
  # cooldown_after_loss: { tiers: [{ loss: 200, cooldown: 15 min }] }
  # no_stop_loss_grace: { grace_period: 30s } # close a position that has no stop`;

const ALERTS = `# Alerts on your phone. Put the address in the .env file, as a line NTFY_URL=https://ntfy.sh/your-topic
# alerts:
#   - { type: ntfy, url: \${NTFY_URL} }`;

// JSON is YAML too, and its quotes keep a name as text.
const quoted = (value: AccountRef): string => JSON.stringify(value);

function accountsSection(accounts: readonly ChosenAccount[]): string {
  if (accounts.length === 0) {
    return '# Every account of the login is guarded. To guard only some, name them:\n# accounts: [101, 102]';
  }
  const lines = accounts.map(({ ref, name }) => `  - ${quoted(ref)}${name ? ` # ${safeLine(name)}` : ''}`);
  return ['# The accounts to guard. Add each new account here.', 'accounts:', ...lines].join('\n');
}

function presetSection(accounts: readonly ChosenAccount[]): string {
  const withPreset = accounts.filter(({ preset }) => preset !== null);
  const [first] = withPreset;
  if (!first) return "# A firm's limits and hours, for the accounts named above:\n# preset: topstep-50k";
  const comment = "# The firm's limits and hours. Compare them with its own page: they change.";
  if (accounts.every(({ preset }) => preset === first.preset)) return `${comment}\npreset: ${first.preset}`;
  return [
    comment,
    'overrides:',
    ...withPreset.map(({ ref, preset }) => `  ${quoted(ref)}: { preset: ${preset} }`),
  ].join('\n');
}

function rulesSection({ dailyLoss, maxContracts }: Choices): string {
  const unless = (limit: number | null): string => (limit === null ? '# ' : '');
  return [
    "# Your own rules. What you set here replaces the preset's value.",
    'rules:',
    `  ${unless(dailyLoss)}daily_realized_loss: { limit: ${dailyLoss ?? 500} } # end the day after losing this many dollars`,
    `  ${unless(maxContracts)}max_contracts: { limit: ${maxContracts ?? 2} } # close what is held beyond this`,
    MORE_RULES,
  ].join('\n');
}

function gatewaySection({ apiUrl, userHubUrl, marketHubUrl }: GatewayUrls): string[] {
  const urls = Object.entries({ api_url: apiUrl, user_hub_url: userHubUrl, market_hub_url: marketHubUrl });
  const lines = urls.flatMap(([key, url]) => (url === undefined ? [] : [`  ${key}: ${quoted(url)}`]));
  return lines.length === 0 ? [] : [['gateway:', ...lines].join('\n')];
}

export function configText(choices: Choices, gateway: GatewayUrls): string {
  const sections = [
    HEADER,
    accountsSection(choices.accounts),
    presetSection(choices.accounts),
    `# "enforce" closes and locks. "observe" only reports what it would do.\nmode: ${choices.observe ? 'observe' : 'enforce'}`,
    rulesSection(choices),
    ALERTS,
    ...gatewaySection(gateway),
  ];
  return `${sections.join('\n\n')}\n`;
}
