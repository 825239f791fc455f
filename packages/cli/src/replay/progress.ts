import type { Progress } from '@riskrail/replay';
import { safeLine } from '../terminal/terminal.js';

/** In a log, each report is a line of its own, so they are fewer. */
const INTERVAL_MS = { terminal: 100, log: 2_000 };
const CLEAR_LINE = '\r\u001b[K';

/** Shows on stderr how far a long replay has come. A short one reports nothing. */
export function showProgress(): { readonly report: Progress; clear(): void } {
  const isTerminal = process.stderr.isTTY === true;
  let shownAt: number | null = null;
  return {
    report(stage, share) {
      const now = performance.now();
      if (shownAt !== null && now - shownAt < INTERVAL_MS[isTerminal ? 'terminal' : 'log']) return;
      shownAt = now;
      const line = `${safeLine(stage)}: ${Math.floor(share * 100)}%`;
      process.stderr.write(isTerminal ? CLEAR_LINE + line : `${line}\n`);
    },
    clear() {
      if (isTerminal && shownAt !== null) process.stderr.write(CLEAR_LINE);
    },
  };
}
