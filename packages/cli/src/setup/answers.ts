/** Turns the page's answers into a config, through `init`'s own template. */
import { type Config, type ConfigChange, type ConfigEdit, draftOf } from '@riskrail/config';
import { type Failure, inPlainWords, type Rule, ruleTitle } from '@riskrail/core';
import { withoutPlaces } from '@riskrail/daemon';
import type { AccountTerms, SetupReview } from '@riskrail/dashboard';
import { accountRules } from '@riskrail/engine';
import { option, type PresetName, presetRules } from '@riskrail/rules';
import { err, ok, type Result } from 'neverthrow';
import { BY_NAME, type Choices, type GatewayUrls, presetNames } from '../init/choices.js';
import { configText } from '../init/template.js';

const BACKSTOP_MARGIN = 1.1;

export interface Draft {
  readonly text: string;
  readonly config: Config;
}

/** What `init` also asks, and the edits that are left. A value that cannot be read is left, for the config to refuse. */
function split(edits: readonly ConfigEdit[], accounts: readonly AccountTerms[]): [Choices, ConfigEdit[]] {
  const rest = new Set(edits);
  function take<Value>(path: string, read: (written: unknown) => Value | undefined): Value | null {
    const edit = edits.find((each) => each.path.join('.') === path);
    const value = edit && read(edit.value);
    if (edit && value !== undefined) rest.delete(edit);
    return value ?? null;
  }
  const readPreset = (written: unknown): string | undefined =>
    [...presetNames, 'none'].find((name) => name === written);
  const choices: Choices = {
    isEveryAccount: true,
    preset: BY_NAME,
    accounts: accounts.map(({ id, name, calledFor }) => {
      const preset = take(`overrides.${id}.preset`, readPreset);
      const isByName = preset === BY_NAME || calledFor.join() === preset;
      return { ref: id, name, preset: isByName ? null : preset };
    }),
    dailyLoss: take('rules.daily_realized_loss.limit', (written) => option.loss.safeParse(written).data),
    maxContracts: take('rules.max_contracts.limit', (written) => option.count.safeParse(written).data),
    observe: take('mode', (written) => option.mode.safeParse(written).data) === 'observe',
  };
  return [choices, [...rest]];
}

export function draftFrom(
  { edits, phoneUrl }: ConfigChange,
  accounts: readonly AccountTerms[],
  path: string,
  gateway: GatewayUrls,
): Result<Draft, Failure> {
  const [choices, rest] = split(edits, accounts);
  return draftOf({ path, text: configText(choices, gateway), env: {} }, { edits: rest, phoneUrl })
    .mapErr(withoutPlaces)
    .andThen((draft) => {
      const bare = accounts.find((account) => {
        const { preset } = accountRules(draft.config.settings, account);
        return preset === null && dailyLimitOf(draft.config, account) === undefined;
      });
      if (!bare) return ok(draft);
      const message = `${bare.name} has no preset, so it needs a daily loss limit of your own.`;
      return err({ code: 'no_loss_limit', message, retrySafe: true });
    });
}

function limitIn(rules: readonly Rule[], ruleName: string): number | undefined {
  const rule = rules.find(({ name }) => name === ruleName);
  return (rule?.options as { readonly limit: number } | undefined)?.limit;
}

function dailyLimitOf({ settings }: Config, account: AccountTerms): number | undefined {
  return limitIn(accountRules(settings, account).rules, 'daily_realized_loss');
}

/** The trader's own limit replaces the preset's, also when it is past the firm's. */
function pastThePreset({ settings }: Config, account: AccountTerms): string[] {
  const { preset, rules } = accountRules(settings, account);
  const firms = preset === null ? [] : presetRules(preset as PresetName);
  return ['daily_realized_loss', 'max_contracts'].flatMap((name) => {
    const [own = 0, firm = own] = [limitIn(rules, name), limitIn(firms, name)];
    const looser = `${ruleTitle(name)}: your ${own} is looser than the preset's ${firm} for ${account.name}.`;
    return own > firm ? [`${looser} The firm may act before Riskrail does.`] : [];
  });
}

export function reviewOf({ config }: Draft, accounts: readonly AccountTerms[]): SetupReview {
  const backstops = accounts.flatMap((account) => {
    const limit = dailyLimitOf(config, account);
    const name = config.nicknames?.[account.id] ?? account.name;
    return limit === undefined
      ? []
      : [{ name, limit, backstop: Math.ceil(Math.round(limit * BACKSTOP_MARGIN) / 10) * 10 }];
  });
  const doubts = new Set(config.warnings.map(({ cause }) => inPlainWords(cause)));
  return {
    backstops,
    warnings: [...accounts.flatMap((account) => pastThePreset(config, account)), ...doubts],
  };
}
