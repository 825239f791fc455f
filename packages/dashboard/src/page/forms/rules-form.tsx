import type { RuleForm } from '@riskrail/config';
import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { AccountTerms, SettingsView } from '../../api/settings.js';
import { isNo, mapOf, presetOf, textOf, type Value, valueAt, withValue } from './draft.js';
import { Checkbox, type Option, Select } from './inputs.js';
import { OptionFields } from './option-field.js';

export interface FormProps {
  readonly view: SettingsView;
  readonly draft: Value;
  readonly onChange: (draft: Value) => void;
}

/** The rule's options in each preset that these accounts have. */
export function presetOptions(
  { view, draft }: FormProps,
  accounts: readonly AccountTerms[],
  rule: string,
): Value[] {
  const inPlay = new Set(accounts.map((account) => presetOf(account, draft)));
  return view.presets
    .filter(({ name }) => inPlay.has(name))
    .flatMap(({ rules }) => valueAt(rules, rule) ?? []);
}

const MODES: readonly Option[] = [
  ['enforce', 'Enforce: close and lock'],
  ['observe', 'Observe: only report'],
];

/** @param account only its own; default: that of all accounts */
export function ModeForm({
  draft,
  onChange,
  account,
}: FormProps & { account?: AccountTerms | undefined }): JSX.Element {
  const path = account ? ['overrides', account.overrideKey, 'mode'] : ['mode'];
  return (
    <Select
      label="When a rule breaks"
      value={textOf(valueAt(draft, ...path)).toLowerCase() || (account ? '' : 'enforce')}
      options={account ? [['', 'As for all accounts'], ...MODES] : MODES}
      onChange={(mode) => onChange(withValue(draft, path, mode))}
    />
  );
}

/** Every rule, for all accounts or for one. */
export function RulesForm(props: FormProps & { account?: AccountTerms | undefined }): JSX.Element {
  const { view, draft, onChange, account } = props;
  const base = account ? ['overrides', account.overrideKey, 'rules'] : ['rules'];
  return (
    <div class="rules">
      {view.forms.map((form) => {
        const fromPresets = presetOptions(props, account ? [account] : view.accounts, form.name);
        const shared = account && valueAt(draft, 'rules', form.name);
        const path = [...base, form.name];
        return (
          <Rule
            key={path.join()}
            form={form}
            value={valueAt(draft, ...path)}
            inherited={shared ? [{ ...mapOf(fromPresets[0]), ...mapOf(shared) }] : fromPresets}
            onChange={(next) => onChange(withValue(draft, path, next))}
          />
        );
      })}
    </div>
  );
}

interface RuleProps {
  readonly form: RuleForm;
  readonly value: Value;
  readonly inherited: readonly Value[];
  readonly onChange: (value: Value) => void;
}

function Rule({ form, value, inherited, onChange }: RuleProps): JSX.Element {
  const [isOpen, setOpen] = useState(false);
  const isOnAnyway =
    inherited.length === 0 ? form.isOnByDefault : inherited.some((each) => !isNo(valueAt(each, 'enabled')));
  const isOn = value === undefined ? isOnAnyway : !isNo(valueAt(value, 'enabled'));
  const options = withValue(value, ['enabled'], undefined);

  /** A rule that is listed is on, so `enabled` is written only where it says something. */
  function change(nextOptions: Value, nextIsOn: boolean): void {
    const isImplied = nextOptions === undefined ? nextIsOn === isOnAnyway : nextIsOn;
    onChange(isImplied ? nextOptions : withValue(nextOptions, ['enabled'], String(nextIsOn)));
  }

  const modes = [value, ...inherited].map((each) => textOf(valueAt(each, 'mode')));
  const doing = modes.find(Boolean) === 'observe' ? 'observing' : 'on';
  const source = value === undefined && inherited.length > 0 ? ', by default' : '';
  return (
    <details onToggle={(event) => setOpen(event.currentTarget.open)}>
      <summary>
        <b>{form.title}</b>{' '}
        <small class="dotted" data-tone={isOn ? 'good' : 'quiet'}>
          {isOn ? doing + source : 'off'}
        </small>
      </summary>
      {isOpen && (
        <fieldset aria-label={form.title}>
          <Checkbox label="Use this rule" checked={isOn} onChange={(checked) => change(options, checked)} />
          <OptionFields
            fields={form.fields}
            value={options}
            inherited={inherited}
            onChange={(next) => change(next, isOn || options === undefined)}
          />
        </fieldset>
      )}
    </details>
  );
}
