import type { AccountRef } from '@riskrail/engine';
import { safeLine } from '../terminal/terminal.js';
import { BY_NAME, type Choices, type GatewayUrls } from './choices.js';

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

function accountsSection({ accounts, isEveryAccount }: Choices): string {
  if (isEveryAccount) {
    return `# Every account of the login is guarded, new ones too. To guard only some, give ids, names or patterns:
# accounts: [101, "EXPRESS*"]`;
  }
  const lines = accounts.map(({ ref, name }) => `  - ${quoted(ref)}${name ? ` # ${safeLine(name)}` : ''}`);
  const comment =
    '# The accounts to guard. A reset or a pass brings a new one: add it here, or delete this list.';
  return [comment, 'accounts:', ...lines].join('\n');
}

function presetSection({ preset, accounts }: Choices): string {
  const own = accounts.filter((account) => account.preset !== null);
  return [
    `# The firm's limits and hours. "${BY_NAME}" picks them by each account's name.`,
    "# Compare them with the firm's own page: they change.",
    `preset: ${preset}`,
    ...(own.length > 0 ? ['overrides:'] : []),
    ...own.map((account) => `  ${quoted(account.ref)}: { preset: ${account.preset} }`),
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
    presetSection(choices),
    accountsSection(choices),
    `# "enforce" closes and locks. "observe" only reports what it would do.\nmode: ${choices.observe ? 'observe' : 'enforce'}`,
    rulesSection(choices),
    ALERTS,
    ...gatewaySection(gateway),
  ];
  return `${sections.join('\n\n')}\n`;
}
