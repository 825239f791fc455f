import { spawn } from 'node:child_process';
import { Option } from 'commander';
import { print } from './terminal.js';

// On Windows, `start` would need a shell, and Explorer drops a link's fragment.
const OPENERS: Partial<Record<NodeJS.Platform, readonly string[]>> = {
  win32: ['rundll32.exe', 'url.dll,FileProtocolHandler'],
  darwin: ['open'],
};

export function noOpenOption(): Option {
  return new Option('--no-open', 'only print the link');
}

/** Prints a one-time link, and opens it if someone is at the terminal. A script that reads it must find it unused. */
export function showLink(title: string, link: string, open: boolean): void {
  print(`${title}: ${link}`);
  print(
    'The link works once, within 15 minutes. If no page opens, paste it into a browser on this computer.',
  );
  if (!open || !process.stdout.isTTY) return;
  const [program = 'xdg-open', ...args] = OPENERS[process.platform] ?? [];
  spawn(program, [...args, link], { stdio: 'ignore', detached: true })
    .on('error', () => {})
    .unref();
}
