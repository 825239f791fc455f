import { Command, Option } from 'commander';
import { parseAccount } from '../arguments/account-argument.js';
import { configOption } from '../arguments/config-option.js';
import type { ReplayCommandOptions } from '../replay/options.js';
import { failUsage } from '../terminal/failure.js';

const EXAMPLES = `
Examples:
  riskrail replay --example --html report.html
  riskrail replay trades_export.csv --preset topstep-100k
  riskrail replay trades_export.csv --daily-loss 500
  riskrail replay --from 2026-11-02 --account 101
  riskrail replay --journal today

With no rules given, it uses the preset topstep-50k. A replay reads up to 100 MB and 500,000 rows.`;

export function replayCommand(): Command {
  return new Command('replay')
    .description('show whether your account would have survived past trades, or why the daemon acted')
    .argument('[files...]', 'TopstepX trade exports of one account, as CSV or .xlsx; they may overlap')
    .option('--example', 'replay six made-up weeks')
    .option('--from <date>', "read the account's trades from the gateway, from this trading day on")
    .addOption(
      new Option(
        '--journal <date>',
        'replay a day that the daemon recorded; with --config, under those rules',
      ).conflicts(['html', 'balance']),
    )
    .addOption(configOption())
    .option('--preset <name>', "try a preset, such as topstep-50k, in place of the config's rules")
    .option('--daily-loss <dollars>', 'try this daily loss limit')
    .option('--account <account>', 'whose trades these are, by id or name', parseAccount)
    .option('--balance <dollars>', 'the balance before the first trade, for the rules that follow it')
    .option('--json', 'print JSON')
    .option('--html <file>', 'also write the report as one web page')
    .option('--data-dir <folder>', "where the daemon keeps its journal (default: the config's data_dir)")
    .addOption(
      new Option('--date-order <order>', 'for a re-saved file: month first or day first').choices([
        'mdy',
        'dmy',
      ]),
    )
    .option('--timezone <zone>', 'for a re-saved file: the zone of times that have no offset')
    .addOption(
      new Option('--decimal <mark>', 'for a re-saved file: what marks decimals').choices(['point', 'comma']),
    )
    .addHelpText('after', EXAMPLES)
    .action(replay);
}

async function replay(
  files: string[],
  given: Omit<ReplayCommandOptions, 'namesConfig'>,
  command: Command,
): Promise<void> {
  const options = { ...given, namesConfig: command.getOptionValueSource('config') !== 'default' };
  const sources = [
    files.length > 0,
    options.example,
    options.from !== undefined,
    options.journal !== undefined,
  ];
  if (sources.filter(Boolean).length !== 1) {
    failUsage(`Name one thing to replay: export files, --example, --from or --journal.\n${EXAMPLES}`);
  }
  if (options.journal === undefined) {
    const { replayTrades } = await import('../replay/trades.js');
    await replayTrades(files, options);
  } else {
    const { replayRecordedDay } = await import('../replay/recorded-day.js');
    await replayRecordedDay(options.journal, options);
  }
}
