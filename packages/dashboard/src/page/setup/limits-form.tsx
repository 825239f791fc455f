import type { JSX } from 'preact';
import { presetOf, textOf, valueAt, withValue } from '../forms/draft.js';
import { TextInput } from '../forms/inputs.js';
import { fallbackOf } from '../forms/option-field.js';
import { type FormProps, ModeForm, presetOptions, RulesForm } from '../forms/rules-form.js';

/** The questions that `riskrail init` asks, and under them every rule. */
export function LimitsForm(props: FormProps): JSX.Element {
  const { view, draft, onChange } = props;
  const lacksPreset = view.accounts.some((account) => presetOf(account, draft) === 'none');

  function limit(rule: string, label: string, hint: string, required: boolean): JSX.Element {
    const path = ['rules', rule, 'limit'];
    const inPresets = presetOptions(props, view.accounts, rule).map((options) => valueAt(options, 'limit'));
    const fallback = fallbackOf(inPresets, null);
    return (
      <TextInput
        label={label}
        hint={fallback ? `${hint} It replaces the preset's ${fallback}.` : hint}
        placeholder={required ? '' : 'As the preset has it'}
        required={required}
        value={textOf(valueAt(draft, ...path))}
        onChange={(next) => onChange(withValue(draft, path, next))}
      />
    );
  }

  return (
    <>
      <p>A preset already keeps its account inside the firm's limits and hours. Your own can be tighter.</p>
      <div class="fields">
        {limit(
          'daily_realized_loss',
          'End my day after losing',
          'In dollars, for each account.',
          lacksPreset,
        )}
        {limit(
          'max_contracts',
          'The most contracts that I may hold',
          'Under a preset, 10 micros count as one.',
          false,
        )}
      </div>
      <ModeForm {...props} />
      <details class="more">
        <summary>More rules</summary>
        <RulesForm {...props} />
      </details>
    </>
  );
}
