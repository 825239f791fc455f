import type { ComponentChildren, JSX } from 'preact';
import { useId, useState } from 'preact/hooks';
import type { Reply } from '../request.js';

interface InputProps {
  readonly label: string;
  readonly hint?: string;
  readonly value: string;
  readonly required?: boolean;
  readonly onChange: (value: string) => void;
}

function Labelled({
  id,
  label,
  hint,
  children,
}: Pick<InputProps, 'label' | 'hint'> & { id: string; children: ComponentChildren }): JSX.Element {
  return (
    <div class="field">
      <label for={id}>{label}</label>
      {children}
      <small id={`${id}-hint`}>{hint}</small>
    </div>
  );
}

export function TextInput(
  props: InputProps & { readonly placeholder?: string; readonly secret?: boolean },
): JSX.Element {
  const id = useId();
  return (
    <Labelled id={id} label={props.label} hint={props.hint}>
      <input
        id={id}
        type={props.secret ? 'password' : 'text'}
        autocomplete="off"
        spellcheck={false}
        aria-describedby={`${id}-hint`}
        required={props.required}
        placeholder={props.placeholder}
        value={props.value}
        onInput={(event) => props.onChange(event.currentTarget.value)}
      />
    </Labelled>
  );
}

export type Option = readonly [value: string, label: string];

export function Select(props: InputProps & { readonly options: readonly Option[] }): JSX.Element {
  const id = useId();
  const { options, value } = props;
  // What the file says is shown, even when it is none of the options.
  const shown: readonly Option[] = options.some(([each]) => each === value)
    ? options
    : [...options, [value, value]];
  return (
    <Labelled id={id} label={props.label} hint={props.hint}>
      <select
        id={id}
        aria-describedby={`${id}-hint`}
        required={props.required}
        value={value}
        onChange={(event) => props.onChange(event.currentTarget.value)}
      >
        {shown.map(([each, label]) => (
          <option key={each} value={each}>
            {label}
          </option>
        ))}
      </select>
    </Labelled>
  );
}

export function Checkbox(props: {
  label: string;
  checked: boolean;
  onChange: (checked: boolean) => void;
}): JSX.Element {
  return (
    <label class="check">
      <input type="checkbox" checked={props.checked} onChange={() => props.onChange(!props.checked)} />
      {props.label}
    </label>
  );
}

export function Problem({ text }: { text: string | null }): JSX.Element | null {
  if (!text) return null;
  return (
    <p class="notice lines" data-tone="bad" role="alert">
      {text}
    </p>
  );
}

export interface Request {
  readonly isBusy: boolean;
  readonly problem: string | null;
  run<Value>(send: () => Promise<Reply<Value>>, then: (value: Value) => void): Promise<void>;
}

/** One request at a time, and why the last one failed. */
export function useRequest(): Request {
  const [isBusy, setBusy] = useState(false);
  const [problem, setProblem] = useState<string | null>(null);
  return {
    isBusy,
    problem,
    async run(send, then) {
      if (isBusy) return;
      setBusy(true);
      setProblem(null);
      const reply = await send();
      setBusy(false);
      if ('problem' in reply) setProblem(reply.problem);
      else then(reply.value);
    },
  };
}
