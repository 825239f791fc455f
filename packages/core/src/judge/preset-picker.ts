import type { DayResult } from '../account/state.js';
import type { Rule } from './rule.js';

/** What the trader should know about the preset that an account got, or did not get. */
export interface PresetAdvice {
  readonly message: string;
  /** The account's protection is less than full until the trader acts on it. */
  readonly degrades: boolean;
}

/** Gives each account the one of a firm's presets that its name calls for. Its functions are pure. */
export interface PresetPicker {
  /** The presets that the name allows, smallest first. With more than one, `guess` decides. */
  candidates(accountName: string): readonly string[];
  /** @param days the account's whole life so far, oldest first */
  guess(days: readonly DayResult[]): string;
  /** The rules of an account with this preset, or with none. */
  rules(preset: string | null): readonly Rule[];
  /** @param rules all of the account's rules, its own included */
  advice(accountName: string, preset: string | null, rules: readonly Rule[]): PresetAdvice | null;
}
