/** What the settings page and the setup page ask of their servers. */
import type { ChangePreview, ConfigChange, RuleForm, WrittenMap } from '@riskrail/config';
import type { Failure } from '@riskrail/core';
import type { Result } from 'neverthrow';

export type Answer<Value> = Promise<Result<Value, Failure>>;

export interface AccountTerms {
  readonly id: number;
  readonly name: string;
  /** Its keys under `overrides` and `nicknames`: those that the file has for it, or else new ones. */
  readonly overrideKey: string;
  readonly nicknameKey: string;
  /** The preset that it has now. */
  readonly preset: string | null;
  /** The presets that its name allows: three for an Express Funded Account, whose name omits its size. */
  readonly calledFor: readonly string[];
  readonly balance: number | null;
  /** Its floor under each preset for which that is known. */
  readonly floors: Readonly<Record<string, number>>;
}

/** All that the forms need. It holds no secret. */
export interface SettingsView {
  readonly written: WrittenMap;
  readonly accounts: readonly AccountTerms[];
  readonly forms: readonly RuleForm[];
  readonly presets: readonly { readonly name: string; readonly title: string; readonly rules: WrittenMap }[];
  readonly hasAlerts: boolean;
}

export interface SettingsPreview extends ChangePreview {
  readonly warnings: readonly string[];
  /** Of the file that this was worked out on. */
  readonly version: string;
}

export interface SettingsControls {
  view(): Answer<SettingsView>;
  preview(change: ConfigChange): Answer<SettingsPreview>;
  /** Refused if the file is no longer at that version. */
  save(change: ConfigChange, version: string): Answer<{ readonly message: string }>;
  testPhone(url: string): Answer<{ readonly message: string }>;
}

export interface SetupLogin {
  readonly userName: string;
  readonly apiKey: string;
}

export interface SetupStart {
  readonly folder: string;
  /** The user name of a login that is saved already. */
  readonly savedUserName: string | null;
}

export interface SetupReview {
  readonly warnings: readonly string[];
  /** For each account with a daily loss limit: that, and the personal limit to set in TopstepX behind it. */
  readonly backstops: readonly { readonly name: string; readonly limit: number; readonly backstop: number }[];
}

export interface SetupAnswers extends ConfigChange {
  readonly passphrase?: string | undefined;
  readonly startWithComputer: boolean;
}

export interface SetupOutcome {
  /** A one-time link to the dashboard. Null when no port could be opened. */
  readonly link: string | null;
  readonly service: { readonly isInstalled: boolean; readonly message: string } | null;
}

export interface SetupControls extends Pick<SettingsControls, 'testPhone'> {
  start(): Answer<SetupStart>;
  /** Checks the login and saves it. Without one, it uses the saved login. */
  logIn(login: SetupLogin | undefined): Answer<SettingsView>;
  review(change: ConfigChange): Answer<SetupReview>;
  /** Resolves once the daemon is guarding. */
  finish(answers: SetupAnswers): Answer<SetupOutcome>;
}
