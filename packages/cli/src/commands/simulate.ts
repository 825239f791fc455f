import type { SimulatorOptions } from '@riskrail/simulator';
import { Command } from 'commander';
import { type ConfigOptions, configOption } from '../arguments/config-option.js';
import { openConfig } from '../arguments/setup.js';
import { wholeNumber } from '../arguments/whole-number.js';
import { interruption, whenAborted } from '../terminal/interruption.js';
import { print, safeLine } from '../terminal/terminal.js';

interface SimulateOptions extends ConfigOptions {
  readonly port?: number;
  readonly seed: number;
  readonly json?: boolean;
}

const FIRST_NAMED_ACCOUNT_ID = 900_001;

export function simulateCommand(): Command {
  return new Command('simulate')
    .description('run a local gateway with a random market, to develop against without an account')
    .option('--port <number>', 'the port on 127.0.0.1 (default: any free one)', wholeNumber(0, 65_535))
    .option('--seed <number>', 'the same seed gives the same market', wholeNumber(0, 2 ** 31 - 1), 1)
    .option('--json', 'print the addresses and the login as one line of JSON')
    .addOption(configOption())
    .action(simulate);
}

async function simulate(options: SimulateOptions, command: Command): Promise<void> {
  const interrupted = interruption();
  const { startSimulator } = await import('@riskrail/simulator');
  const matching =
    command.getOptionValueSource('config') === 'cli' ? await optionsMatching(options.config) : {};
  const simulator = await startSimulator({
    ...matching,
    port: options.port ?? matching.port,
    seed: options.seed,
  });
  simulator.venue.startRandomMarket();

  const { apiUrl, userHubUrl, marketHubUrl, chartHubUrl, userName, apiKey, venue } = simulator;
  const accountIds = venue.accountIds();
  if (options.json) {
    print(JSON.stringify({ apiUrl, userHubUrl, marketHubUrl, chartHubUrl, userName, apiKey, accountIds }));
  } else {
    const rows = {
      REST: apiUrl,
      'User hub': userHubUrl,
      'Market hub': marketHubUrl,
      'Chart hub': chartHubUrl,
      'User name': userName,
      'API key': apiKey,
      Accounts: accountIds.join(', '),
      Contracts: `${venue.contractIds()[0]} and more; Contract/available lists them`,
    };
    print(`A simulated ProjectX gateway is running, with seed ${options.seed}. Ctrl-C stops it.\n`);
    for (const [name, value] of Object.entries(rows)) print(`  ${name.padEnd(11)}${safeLine(value)}`);
    print('\nTo guard it with Riskrail, put this in the config:');
    print(
      `  gateway:\n    api_url: ${apiUrl}\n    user_hub_url: ${userHubUrl}\n    market_hub_url: ${marketHubUrl}`,
    );
    print(`and this in the .env beside it:\n  PROJECT_X_USERNAME=${userName}\n  PROJECT_X_API_KEY=${apiKey}`);
  }
  await whenAborted(interrupted);
  await simulator.stop();
}

/** The accounts that a config names, and the port that it expects if its gateway is on this computer. */
async function optionsMatching(configPath: string): Promise<SimulatorOptions> {
  const { gateway, settings } = await openConfig(configPath);
  const url = gateway.apiUrl === undefined ? null : new URL(gateway.apiUrl);
  const isLocal = url !== null && ['127.0.0.1', 'localhost'].includes(url.hostname);
  return {
    port: isLocal ? Number(url.port) : undefined,
    accounts: settings.accounts?.map((account, index) =>
      typeof account === 'number'
        ? account
        : { id: FIRST_NAMED_ACCOUNT_ID + index, name: account.replaceAll('*', `-${index + 1}`) },
    ),
  };
}
