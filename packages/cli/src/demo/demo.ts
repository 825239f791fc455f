import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { type Daemon, startDaemon } from '@riskrail/daemon';
import { type Simulator, startSimulator } from '@riskrail/simulator';
import { openConfig, unwrap } from '../arguments/setup.js';
import { eventLine } from '../screen/event-line.js';
import { statusScreen } from '../screen/status-screen.js';
import { interruption, whenAborted } from '../terminal/interruption.js';
import { paint, print, safeLine, terminalWidth } from '../terminal/terminal.js';
import { ACCOUNTS, RULES, tellStory } from './script.js';

interface DemoOptions {
  readonly keepOpen: boolean;
  /** The config that the closing advice names. The demo never reads it. */
  readonly ownConfigPath: string;
}

const HOURS_LEFT_IN_DAY = 6;

/** Runs the real daemon against the simulator, in a temporary folder. */
export async function runDemo({ keepOpen, ownConfigPath }: DemoOptions): Promise<void> {
  const interrupted = interruption();
  const folder = await mkdtemp(join(tmpdir(), 'riskrail-demo-'));
  const simulator = await startSimulator({ accounts: ACCOUNTS });
  let daemon: Daemon | null = null;
  let showsReports = true;
  try {
    print(
      paint('bold', 'Riskrail demo: the real daemon, a simulated gateway, and a trader having a bad day.'),
    );
    print(`No account or money is involved. The rules:\n\n${RULES}\n`);
    daemon = unwrap(
      await startDaemon({
        config: await openConfig(await writeConfig(folder, simulator)),
        credentials: { userName: simulator.userName, apiKey: simulator.apiKey },
        onReport: (report) => showsReports && print(`  ${eventLine(report)}`),
      }),
    );
    const { controls, dashboardUrl } = daemon;
    await tellStory({ simulator, controls, dashboardUrl, interrupted });
    if (interrupted.aborted) return;

    print(`\n${paint('bold', '`riskrail status` now shows:')}\n`);
    print(statusScreen(controls.status(), terminalWidth()).join('\n'));
    printNextSteps(ownConfigPath);
    if (keepOpen) {
      print(`\nThe dashboard stays open at ${dashboardUrl} until you press Ctrl-C.`);
      await whenAborted(interrupted);
    } else {
      print('\nTo explore the dashboard, run `riskrail demo --keep-open`.');
    }
  } finally {
    showsReports = false;
    await daemon?.stop();
    await simulator.stop();
    await rm(folder, { recursive: true, force: true, maxRetries: 3 }).catch(() => {});
  }
}

async function writeConfig(folder: string, simulator: Simulator): Promise<string> {
  // The trading day must not end in the middle of the story, whenever it is told.
  const resetHour = (new Date().getUTCHours() + HOURS_LEFT_IN_DAY) % 24;
  const path = join(folder, 'riskrail.yaml');
  const lines = [
    RULES,
    `trading_day: { reset: "${String(resetHour).padStart(2, '0')}:00", timezone: UTC }`,
    'dashboard: { port: 0 }',
    'gateway:',
    `  api_url: ${simulator.apiUrl}`,
    `  user_hub_url: ${simulator.userHubUrl}`,
    `  market_hub_url: ${simulator.marketHubUrl}`,
  ];
  await writeFile(path, `${lines.join('\n')}\n`);
  return path;
}

function printNextSteps(configPath: string): void {
  const flag = configPath === 'riskrail.yaml' ? '' : ` --config "${safeLine(configPath)}"`;
  print(`
${paint('bold', 'To guard your own account:')}
  \`riskrail setup${flag}\` opens a page that asks for your API key and your limits, and starts guarding.
  In a terminal alone: \`riskrail init${flag}\`, \`riskrail doctor${flag}\`, then \`riskrail run${flag}\`.
In a clone of the repository, \`riskrail\` is \`node dist/bin.js\`.

${paint('bold', 'No API key?')} See what your rules would have saved on a TopstepX export:
  riskrail replay trades_export.csv --html report.html${flag || ' --daily-loss 500'}
  riskrail replay --example --html report.html    (made-up trades)`);
}
