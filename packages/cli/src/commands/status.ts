import { Command } from 'commander';
import { type ConfigOptions, configOption } from '../arguments/config-option.js';
import { currentStatus } from '../arguments/setup.js';
import { statusScreen } from '../screen/status-screen.js';
import { wrap } from '../screen/wrap.js';
import { CommandFailure } from '../terminal/failure.js';
import { interruption, pause } from '../terminal/interruption.js';
import { paint, print, safeJson, safeLine, terminalWidth } from '../terminal/terminal.js';

interface StatusOptions extends ConfigOptions {
  readonly json?: boolean;
  readonly watch?: boolean;
}

const REFRESH_MS = 1000;
/** The alternate screen, without a cursor. */
const ENTER_SCREEN = '\u001b[?1049h\u001b[?25l';
const LEAVE_SCREEN = '\u001b[?25h\u001b[?1049l';
const HOME = '\u001b[H';
const ERASE_LINE = '\u001b[K';
const ERASE_BELOW = '\u001b[J';

export function statusCommand(): Command {
  return new Command('status')
    .description('show whether you are protected, whether you may trade, and how much room is left')
    .option('--json', 'print JSON; with --watch, one line a second')
    .option('-w, --watch', 'refresh each second')
    .addOption(configOption())
    .action(async (options: StatusOptions) => {
      const status = await currentStatus(options.config);
      if (options.watch) await watch(options);
      else print(options.json ? safeJson(status, 2) : statusScreen(status, terminalWidth()).join('\n'));
    });
}

async function watch(options: StatusOptions): Promise<void> {
  const readerGone = new AbortController();
  process.stdout.once('error', () => readerGone.abort());
  const interrupted = interruption();
  const redraws = !options.json && process.stdout.isTTY && process.env.TERM !== 'dumb';
  if (redraws) {
    process.stdout.write(ENTER_SCREEN);
    process.once('exit', () => process.stdout.write(LEAVE_SCREEN));
  }
  while (!interrupted.aborted && !readerGone.signal.aborted) {
    const lines = await frame(options, redraws ? terminalHeight() : undefined);
    if (redraws) redraw(lines);
    else print(options.json ? lines.join('') : `${lines.join('\n')}\n`);
    await pause(REFRESH_MS - (Date.now() % REFRESH_MS), interrupted);
  }
}

/** A screen that has lost its source says so, and never goes on showing the last good figures. */
async function frame({ config, json }: StatusOptions, height: number | undefined): Promise<string[]> {
  try {
    const status = await currentStatus(config);
    return json ? [safeJson(status)] : statusScreen(status, terminalWidth(), height);
  } catch (thrown) {
    if (!(thrown instanceof CommandFailure)) throw thrown;
    if (json) return [safeJson({ error: thrown.message })];
    return wrap(safeLine(`STATUS UNKNOWN: ${thrown.message}`), terminalWidth()).map((line) =>
      paint('red', line),
    );
  }
}

/** Less the last row, where a line break would scroll the screen. */
function terminalHeight(): number {
  return (process.stdout.rows || Number.POSITIVE_INFINITY) - 1;
}

function redraw(lines: readonly string[]): void {
  process.stdout.write(HOME + lines.map((line) => `${ERASE_LINE}${line}\n`).join('') + ERASE_BELOW);
}
