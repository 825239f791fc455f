import type { JSX } from 'preact';
import type { AccountTerms } from '../../api/settings.js';
import { shortMoney, UNKNOWN } from '../format.js';
import { nicknameOf, presetOf, textOf, valueAt, withValue } from './draft.js';
import { type Option, Select, TextInput } from './inputs.js';
import type { FormProps } from './rules-form.js';

/** With `mustSize`, an Express Funded Account needs an answer, if only "I am not sure". */
export function AccountsForm(props: FormProps & { readonly mustSize?: boolean }): JSX.Element {
  return (
    <>
      <p>
        Compare each floor with the Maximum Loss Limit in TopstepX, which does not tell Riskrail its own. If
        they differ, check the preset, or give the firm's figure as the floor of the rule "Maximum loss
        limit".
      </p>
      {props.view.accounts.length === 0 && (
        <p>This login has no account that can trade. New ones are guarded as they appear.</p>
      )}
      {props.view.accounts.map((account) => (
        <AccountFields key={account.id} {...props} account={account} />
      ))}
    </>
  );
}

function AccountFields(props: FormProps & { account: AccountTerms; mustSize?: boolean }): JSX.Element {
  const { view, draft, onChange, account, mustSize = false } = props;
  const path = ['overrides', account.overrideKey, 'preset'];
  const titleOf = (preset: string): string =>
    view.presets.find(({ name }) => name === preset)?.title ?? 'No preset';
  const needsSize = account.calledFor.length > 1;
  const asksSize = needsSize && mustSize;
  const names = needsSize ? account.calledFor : view.presets.map(({ name }) => name);
  const byDefault = titleOf(presetOf(account, withValue(draft, path, undefined)));
  const options: Option[] = [
    ['', asksSize ? 'Choose its size' : `${byDefault} (default)`],
    ...names.map((name): Option => [name, titleOf(name)]),
    ...(asksSize ? [['topstep', 'I am not sure: take the smallest that fits'] as const] : []),
  ];
  const preset = presetOf(account, draft);
  const floor = account.floors[preset];
  const isShared = account.overrideKey.includes('*');
  return (
    <fieldset class="terms">
      <legend>
        {account.name} <small>{account.id}</small>
      </legend>
      <div class="fields">
        <Select
          label={needsSize ? 'Size' : 'Preset'}
          hint={isShared ? `For every account that fits ${account.overrideKey}.` : ''}
          value={textOf(valueAt(draft, ...path))}
          options={options}
          required={asksSize}
          onChange={(next) => onChange(withValue(draft, path, next))}
        />
        <TextInput
          label="Nickname"
          placeholder="Optional"
          value={nicknameOf(account, draft)}
          onChange={(next) => onChange(withValue(draft, ['nicknames', account.nicknameKey], next))}
        />
      </div>
      <p aria-live="polite">
        Balance <b>{account.balance === null ? UNKNOWN : shortMoney(account.balance)}</b>.{' '}
        {floor !== undefined && (
          <>
            Floor <b>{shortMoney(floor)}</b>.
          </>
        )}
        {floor === undefined &&
          (preset === 'none'
            ? 'It has only your own limits.'
            : 'The dashboard shows its floor once this applies.')}
      </p>
    </fieldset>
  );
}
