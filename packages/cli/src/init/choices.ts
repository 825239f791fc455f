import type { Account } from '@riskrail/core';
import type { AccountRef } from '@riskrail/engine';
import { option, presets } from '@riskrail/rules';
import { err, ok, Result } from 'neverthrow';
import type { z } from 'zod';
import type { ConfigOptions } from '../arguments/config-option.js';
import { failUsage } from '../terminal/failure.js';

export interface GatewayUrls {
  readonly apiUrl?: string;
  readonly userHubUrl?: string;
  readonly marketHubUrl?: string;
}

export interface InitOptions extends ConfigOptions, GatewayUrls {
  readonly account?: readonly string[];
  readonly preset?: string;
  readonly dailyLoss?: string;
  readonly maxContracts?: string;
  readonly observe?: boolean;
  readonly yes?: boolean;
  readonly offline?: boolean;
}

export interface ChosenAccount {
  readonly ref: AccountRef;
  readonly name: string | null;
  /** Its own, in place of the shared one. */
  readonly preset: string | null;
}

export interface Choices {
  /** Those that appear later are guarded too, and `accounts` matters only for their presets. */
  readonly isEveryAccount: boolean;
  readonly accounts: readonly ChosenAccount[];
  readonly preset: string;
  readonly dailyLoss: number | null;
  readonly maxContracts: number | null;
  readonly observe: boolean;
}

/** The login's accounts, or null when it was not asked. */
export type Listing = readonly Account[] | null;

export const STARTER_DAILY_LOSS = 500;
export const BY_NAME = 'topstep';
export const presetNames = [BY_NAME, ...Object.keys(presets)];

/** Ids or names with commas between them. Ids may also have spaces between them. */
export function readAccounts(written: string, listing: Listing): Result<ChosenAccount[], string> {
  const refs = written
    .split(/^[\d\s,]+$/.test(written) ? /[\s,]+/ : ',')
    .map((ref) => ref.trim())
    .filter(Boolean);
  const chosen = refs.map((ref): Result<ChosenAccount, string> => {
    if (!listing) return ok({ ref: /^\d{1,15}$/.test(ref) ? Number(ref) : ref, name: null, preset: null });
    const found = listing.find(
      ({ id, name }) => String(id) === ref || name?.toLowerCase() === ref.toLowerCase(),
    );
    if (found) return ok({ ref: found.id, name: found.name, preset: null });
    return err(`This login has no account "${ref}". It has ${listing.map(({ id }) => id).join(', ')}.`);
  });
  return Result.combine(chosen).map((all) => [...new Map(all.map((each) => [each.ref, each])).values()]);
}

export function readPreset(written: string): Result<string, string> {
  const name = written.trim().toLowerCase();
  if (name === 'none') return ok(name);
  const found = presetNames.find((preset) => preset === name || preset === `topstep-${name}`);
  return found ? ok(found) : err(`There is no preset "${written}". Use ${presetNames.join(', ')} or none.`);
}

export function readNumber(schema: z.ZodType<number>, written: string): Result<number, string> {
  const parsed = schema.safeParse(written);
  return parsed.success ? ok(parsed.data) : err(`${parsed.error.issues[0]?.message}.`);
}

function flagValue<Value>(flag: string, read: Result<Value, string>): Value {
  return read.isOk() ? read.value : failUsage(`${flag}: ${read.error}`);
}

export function choicesFromFlags(options: InitOptions, listing: Listing): Choices {
  const preset = flagValue('--preset', readPreset(options.preset ?? BY_NAME));
  const needsAccounts = Object.hasOwn(presets, preset);
  const onlyAccount = needsAccounts && listing?.length === 1 ? String(listing[0]?.id) : '';
  const accounts = flagValue('--account', readAccounts(options.account?.join(',') ?? onlyAccount, listing));
  if (needsAccounts && accounts.length === 0) {
    failUsage(
      `${preset} applies only to accounts that the file names. Name them with --account, or use --preset ${BY_NAME}.`,
    );
  }
  const limit = (flag: string, schema: z.ZodType<number>, written?: string): number | null =>
    written === undefined ? null : flagValue(flag, readNumber(schema, written));
  const maxContracts = limit('--max-contracts', option.count, options.maxContracts);
  // A Practice account gets no preset by its name, and would have no limit at all.
  const choseNone = options.preset === undefined || preset === 'none';
  const starter = choseNone && maxContracts === null ? STARTER_DAILY_LOSS : null;
  return {
    accounts,
    isEveryAccount: accounts.length === 0,
    preset,
    dailyLoss: limit('--daily-loss', option.loss, options.dailyLoss) ?? starter,
    maxContracts,
    observe: options.observe ?? false,
  };
}
