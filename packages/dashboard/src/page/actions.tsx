import type { ComponentChildren, JSX } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { NamedAccount } from '../api/daemon-status.js';
import { routes } from '../api/routes.js';
import { nameOf } from './format.js';
import { post } from './request.js';

/** A flatten gives up after 15 s, and says which accounts are not flat. */
const ANSWER_MS = 20_000;
const NO_ANSWER = 'Riskrail did not answer, so this may not have happened. Check in TopstepX.';
const SHOW_DONE_MS = 8000;
const MINUTE_MS = 60_000;
const LOCK_LENGTHS: readonly (readonly [label: string, forMs: number | undefined])[] = [
  ['15 minutes', 15 * MINUTE_MS],
  ['30 minutes', 30 * MINUTE_MS],
  ['1 hour', 60 * MINUTE_MS],
  ['Rest of the day', undefined],
];

interface Outcome {
  readonly done: boolean;
  readonly message: string;
}

interface Props {
  readonly target: NamedAccount | 'all';
  readonly token: string;
  readonly disabled: boolean;
}

/** The Flatten and Lock buttons, each behind a confirmation. */
export function Actions({ target, token, disabled }: Props): JSX.Element {
  const [asking, setAsking] = useState<'flatten' | 'lock' | null>(null);
  const [forMs, setForMs] = useState<number | undefined>(30 * MINUTE_MS);
  const [notice, setNotice] = useState('');

  async function send(route: string, extra: object = {}): Promise<Outcome> {
    const body = { ...(target === 'all' ? { all: true } : { account: target.id }), ...extra };
    const reply = (await post<{ message: string }>(route, token, body, ANSWER_MS)) ?? { problem: NO_ANSWER };
    const outcome =
      'value' in reply ? { done: true, ...reply.value } : { done: false, message: reply.problem };
    if (outcome.done) {
      setNotice(outcome.message);
      setTimeout(() => setNotice((shown) => (shown === outcome.message ? '' : shown)), SHOW_DONE_MS);
    }
    return outcome;
  }

  const [name, suffix] = target === 'all' ? ['all accounts', ' all'] : [nameOf(target), ''];
  const close = (): void => setAsking(null);
  return (
    <div class="actions">
      <button type="button" disabled={disabled} onClick={() => setAsking('lock')}>
        Lock{suffix}
      </button>
      <button type="button" class="danger" disabled={disabled} onClick={() => setAsking('flatten')}>
        Flatten{suffix}
      </button>
      <p class="toast lines" role="status">
        {notice}
      </p>
      {asking === 'flatten' && (
        <Confirm verb="Flatten" name={name} act={() => send(routes.flatten)} onClose={close}>
          <p>
            This closes every position at market and cancels every working order. You can still trade
            afterwards.
          </p>
        </Confirm>
      )}
      {asking === 'lock' && (
        <Confirm verb="Lock" name={name} act={() => send(routes.lock, { forMs })} onClose={close}>
          <p>
            This closes your positions, cancels your orders, and closes whatever you open until the lock ends.
            Ending it early takes the admin passphrase.
          </p>
          <fieldset>
            <legend>Lock for</legend>
            {LOCK_LENGTHS.map(([label, ms]) => (
              <label key={label}>
                <input type="radio" name="length" checked={ms === forMs} onChange={() => setForMs(ms)} />
                {label}
              </label>
            ))}
          </fieldset>
        </Confirm>
      )}
    </div>
  );
}

interface ConfirmProps {
  readonly verb: string;
  readonly name: string;
  readonly act: () => Promise<Outcome>;
  readonly onClose: () => void;
  readonly children: ComponentChildren;
}

function Confirm({ verb, name, act, onClose, children }: ConfirmProps): JSX.Element {
  const dialog = useRef<HTMLDialogElement>(null);
  const cancel = useRef<HTMLButtonElement>(null);
  const [busy, setBusy] = useState(false);
  const [problem, setProblem] = useState('');

  useLayoutEffect(() => {
    dialog.current?.showModal();
    // So that a second press of Enter cancels.
    cancel.current?.focus();
  }, []);

  async function confirm(): Promise<void> {
    if (busy) return;
    setBusy(true);
    const { done, message } = await act();
    setBusy(false);
    if (done) dialog.current?.close();
    else setProblem(message);
  }

  return (
    <dialog ref={dialog} onClose={onClose} aria-labelledby="question">
      <h2 id="question">
        {verb} {name}?
      </h2>
      {children}
      {problem && (
        <p class="notice lines" data-tone="bad" role="alert">
          {problem}
        </p>
      )}
      <footer>
        <button type="button" ref={cancel} onClick={() => dialog.current?.close()}>
          Cancel
        </button>
        <button type="button" class="danger solid" aria-disabled={busy} onClick={confirm}>
          {verb} now
        </button>
      </footer>
    </dialog>
  );
}
