import type { AccountRef } from '@riskrail/engine';
import { Argument, InvalidArgumentError } from 'commander';

const MAX_LENGTH = 200;

export function parseAccount(text: string): AccountRef {
  const name = text.trim();
  if (name === '' || name.length > MAX_LENGTH)
    throw new InvalidArgumentError("Give an account's id or name.");
  return /^\d{1,15}$/.test(name) ? Number(name) : name;
}

export function accountArgument(): Argument {
  return new Argument('<account>', "the account's id or name").argParser(parseAccount);
}
