/** What each account, and each kind of name, would get. */
import type { Rule } from '@riskrail/core';
import type { Config } from '@riskrail/daemon';
import {
  type AccountRef,
  accountRules,
  isAccountPattern,
  type RuleSettings,
  refsFor,
} from '@riskrail/engine';
import { presetsCalledFor } from '@riskrail/rules';
import { wrap } from '../screen/wrap.js';
import { paint, safeLine, terminalWidth } from '../terminal/terminal.js';

const MIN_TEXT_WIDTH = 20;
const NAME_STARTS = ['50KTC', '100KTC', '150KTC', 'EXPRESS'];

/** Offline an account is known by its id or by its name, never both. */
function identityOf(ref: AccountRef): { readonly id: number; readonly name: string } {
  return /^\d+$/.test(String(ref)) ? { id: Number(ref), name: '' } : { id: Number.NaN, name: String(ref) };
}

function section(title: string, rules: readonly Rule[], note?: string): string[] {
  const width = Math.max(0, ...rules.map(({ name }) => name.length));
  const textWidth = Math.max(MIN_TEXT_WIDTH, terminalWidth() - width - 4);
  const lines = rules.flatMap(({ name, description, mode }) => {
    const remark = mode === 'observe' ? ' [observe only: it closes nothing]' : '';
    return wrap(safeLine(description) + remark, textWidth).map(
      (text, index) =>
        `  ${(index === 0 ? name : '').padEnd(width)}  ${remark ? paint('yellow', text) : text}`,
    );
  });
  const noteLines = note
    ? wrap(safeLine(note), terminalWidth() - 2).map((text) => `  ${paint('yellow', text)}`)
    : [];
  return [
    '',
    paint('bold', safeLine(title)),
    ...noteLines,
    ...(lines.length > 0 ? lines : ['  No rule is on.']),
  ];
}

/** A section for each kind of name. What all the presets share is said once. */
function sectionsByName(title: string, settings: RuleSettings): string[] {
  const kinds = NAME_STARTS.map((start) => ({ start, ...accountRules(settings, identityOf(start)) }));
  const isShared = ({ description, mode }: Rule): boolean =>
    kinds.every(({ rules }) =>
      rules.some((other) => other.description === description && other.mode === mode),
    );
  const guessNote =
    'The name omits the size. A larger one applies once its trades rule this out, or an override states it.';
  return [
    '',
    `${paint('bold', safeLine(title))} gets the preset that its name calls for.`,
    ...kinds.flatMap(({ start, preset, rules, guesser }) =>
      section(
        `A name that starts with ${start}: ${preset}`,
        rules.filter((rule) => !isShared(rule)),
        guesser ? guessNote : undefined,
      ),
    ),
    ...section('Each of those also has', kinds[0]?.rules.filter(isShared) ?? []),
    ...section(
      'A name that starts with PRAC, or any other: no preset',
      accountRules(settings, identityOf('PRAC')).rules,
    ),
  ];
}

/** @param ref an id, a name or a pattern; empty for the accounts that the file does not name */
function describeAccount({ settings }: Config, title: string, ref: AccountRef): string[] {
  const account = identityOf(ref);
  const key = refsFor(Object.keys(settings.overrides ?? {}), account).at(-1);
  const override = key === undefined ? undefined : settings.overrides?.[key];
  const own: RuleSettings = { ...settings, overrides: override ? { '*': override } : {} };
  const isNameKnown = isAccountPattern(ref) ? presetsCalledFor(account.name).length > 0 : account.name !== '';
  if (!isNameKnown && (override?.preset ?? settings.preset)) return sectionsByName(title, own);
  const { preset, rules, advice } = accountRules(own, account);
  return section(preset ? `${title}: ${preset}` : title, rules, advice ? `${advice.message}.` : undefined);
}

function titleOf(ref: AccountRef): string {
  return isAccountPattern(ref) ? `Each account that fits ${ref}` : `Account ${ref}`;
}

/** Each account that the file names, and then the others, with the rules that apply to it. */
export function describeRules(config: Config): string[] {
  const { accounts, overrides } = config.policy;
  const listed = new Set(accounts?.map((ref) => String(ref).toUpperCase()));
  const named = [
    ...(accounts ?? []),
    ...Object.keys(overrides).filter((key) => !listed.has(key.toUpperCase())),
  ];
  // Under `preset: topstep`, bare ids would each repeat every preset.
  const isBareId = (ref: AccountRef): boolean =>
    config.settings.preset !== undefined && typeof ref === 'number' && !Object.hasOwn(overrides, ref);
  const bareIds = named.filter(isBareId);
  const lines = named
    .filter((ref) => !isBareId(ref))
    .flatMap((ref) => describeAccount(config, titleOf(ref), ref));
  if (bareIds.length > 0) lines.push(...describeAccount(config, `Account ${bareIds.join(' or ')}`, ''));
  if (accounts) return lines;
  return [
    ...lines,
    ...describeAccount(config, named.length > 0 ? 'Every other account' : 'Every account', ''),
  ];
}

/** What one name or id would get, whether or not the file or the login has it. */
export function describeOne(config: Config, ref: string): string[] {
  const { accounts } = config.policy;
  if (!accounts || refsFor(accounts, identityOf(ref)).length > 0)
    return describeAccount(config, titleOf(ref), ref);
  const mayBeListed = accounts.some(
    (listed) => typeof listed !== (identityOf(ref).name ? 'string' : 'number'),
  );
  const unless = mayBeListed ? ', unless accounts lists it another way' : '';
  return ['', paint('red', safeLine(`${titleOf(ref)} is not guarded${unless}.`))];
}
