/** One option of a rule, of whatever kind its schema gives. */
import type { Field, Written } from '@riskrail/config';
import type { ComponentChildren, JSX } from 'preact';
import { useState } from 'preact/hooks';
import { isMap, isNo, mapOf, textOf, type Value, valueAt, withValue } from './draft.js';
import { type Option, Select, TextInput } from './inputs.js';

interface Props<Kind = Field> {
  readonly field: Kind;
  readonly value: Value;
  /** What applies when it is left empty: one value for each preset in play. */
  readonly inherited: readonly Value[];
  readonly onChange: (value: Value) => void;
}

const spoken = (word: string): string => word.replaceAll('_', ' ');
const yesOrNo = (value: string): string => (isNo(value) ? 'no' : 'yes');

export function fallbackOf(
  inherited: readonly Value[],
  fallback: string | null,
  say = (text: string) => text,
): string {
  const texts = inherited.map(textOf).filter(Boolean);
  return [...new Set((texts.length > 0 ? texts : fallback === null ? [] : [fallback]).map(say))].join(' or ');
}

function OptionField(props: Props): JSX.Element {
  const { field, value, inherited, onChange } = props;
  const { label, hint, fallback } = field;
  const text = textOf(value);
  const unset = (say: (text: string) => string): Option => {
    const applies = fallbackOf(inherited, fallback, say);
    return ['', applies ? `Default (${applies})` : 'Not set'];
  };
  switch (field.kind) {
    case 'group':
      return (
        <Section field={field}>
          <OptionFields {...props} fields={field.fields} />
        </Section>
      );
    case 'list':
      return <List {...props} field={field} />;
    case 'table':
      return <Table {...props} field={field} />;
    case 'choice': {
      const options = [unset(spoken), ...field.choices.map((choice): Option => [choice, spoken(choice)])];
      return <Select label={label} hint={hint} value={text} options={options} onChange={onChange} />;
    }
    case 'switch': {
      const options: Option[] = [unset(yesOrNo), ['true', 'yes'], ['false', 'no']];
      return (
        <Select
          label={label}
          hint={hint}
          value={text && String(!isNo(text))}
          options={options}
          onChange={onChange}
        />
      );
    }
    default: {
      const read = (typed: string): Value => (field.kind === 'words' && typed ? typed.split(/, ?/) : typed);
      const placeholder = fallbackOf(inherited, fallback);
      return (
        <TextInput
          label={label}
          hint={hint}
          value={text}
          placeholder={placeholder}
          onChange={(typed) => onChange(read(typed))}
        />
      );
    }
  }
}

export function OptionFields({
  fields,
  value,
  inherited,
  onChange,
}: Omit<Props, 'field'> & { fields: readonly Field[] }): JSX.Element {
  return (
    <div class="fields">
      {fields.map((field) => (
        <OptionField
          key={field.key}
          field={field}
          value={valueAt(value, field.key)}
          inherited={inherited.map((each) => valueAt(each, field.key))}
          onChange={(next) => onChange(withValue(value, [field.key], next))}
        />
      ))}
    </div>
  );
}

function Section({ field, children }: { field: Field; children: ComponentChildren }): JSX.Element {
  return (
    <fieldset>
      <legend>{field.label}</legend>
      {field.hint && <small>{field.hint}</small>}
      {children}
    </fieldset>
  );
}

function List({
  field,
  value,
  inherited,
  onChange,
}: Props<Field & { fields: readonly Field[] }>): JSX.Element {
  // One entry may be written without its list, and as its first option alone.
  const entries: readonly Written[] = Array.isArray(value) ? value : value === undefined ? [] : [value];
  const rows = entries.map((entry) => (isMap(entry) ? entry : { [field.fields[0]?.key ?? '']: entry }));
  const change = (next: readonly Written[]): void => onChange(next.length === 0 ? undefined : next);
  return (
    <Section field={field}>
      {inherited.some(Boolean) && (
        <small>It has entries already. Any that you add here replace them all.</small>
      )}
      {rows.map((row, at) => (
        <fieldset key={at} class="row" aria-label={`${field.label} ${at + 1}`}>
          <OptionFields
            fields={field.fields}
            value={row}
            inherited={[]}
            onChange={(next) => change(rows.with(at, mapOf(next)))}
          />
          <button type="button" onClick={() => change(rows.toSpliced(at, 1))}>
            Remove
          </button>
        </fieldset>
      ))}
      <button type="button" onClick={() => change([...rows, {}])}>
        Add to {field.label.toLowerCase()}
      </button>
    </Section>
  );
}

function Table(props: Props<Field & { entry: Field }>): JSX.Element {
  const { field, value, inherited } = props;
  // A name stays while its value is being retyped.
  const [names, setNames] = useState(Object.keys(mapOf(value)));
  const [typed, setTyped] = useState('');
  const shown = new Set([...inherited.flatMap((each) => Object.keys(mapOf(each))), ...names]);
  function add(): void {
    if (typed.trim()) setNames([...names, typed.trim()]);
    setTyped('');
  }
  return (
    <Section field={field}>
      <OptionFields
        {...props}
        fields={[...shown].map((key) => ({ ...field.entry, key, label: key, hint: '' }))}
      />
      <div class="row">
        <TextInput label="Another symbol" value={typed} onChange={setTyped} />
        <button type="button" onClick={add}>
          Add to {field.label.toLowerCase()}
        </button>
      </div>
    </Section>
  );
}
