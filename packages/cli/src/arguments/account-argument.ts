import type { AccountRef } from '@riskrail/engine';
import { Argument, InvalidArgumentError } from 'commander';
import { failUsage } from '../terminal/failure.js';

const MAX_LENGTH = 200;

export function parseAccount(text: string): AccountRef {
  const name = text.trim();
  if (name === '' || name.length > MAX_LENGTH)
    throw new InvalidArgumentError("Give an account's id or name.");
  return /^\d{1,15}$/.test(name) ? Number(name) : name;
}

export function accountArgument(): Argument {
  return new Argument('<account>', "the account's id, name or nickname").argParser(parseAccount);
}

/** For a command that takes `[account]` or `--all`. */
export function needOneOrAll(
  command: string,
  account: AccountRef | undefined,
  all: boolean | undefined,
): void {
  const hint = `\`riskrail ${command} --help\` shows how to use it.`;
  if (account === undefined && !all) failUsage(`Name the account, or give --all. ${hint}`);
  if (account !== undefined && all) failUsage(`Give an account or --all, not both. ${hint}`);
}
