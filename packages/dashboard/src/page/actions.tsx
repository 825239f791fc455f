import type { AccountStatus } from '@riskrail/engine';
import type { ComponentChildren, JSX } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { type ErrorBody, routes } from '../api/routes.js';

const ANSWER_MS = 10_000;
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
  readonly account: AccountStatus;
  readonly token: string;
  readonly disabled: boolean;
}

/** The Flatten and Lock buttons, each behind a confirmation. */
export function Actions({ account, token, disabled }: Props): JSX.Element {
  const [asking, setAsking] = useState<'flatten' | 'lock' | null>(null);
  const [forMs, setForMs] = useState<number | undefined>(30 * MINUTE_MS);
  const [notice, setNotice] = useState('');

  async function send(route: string, extra: object = {}): Promise<Outcome> {
    const outcome = await post(route, token, { account: account.id, ...extra });
    if (outcome.done) {
      setNotice(outcome.message);
      setTimeout(() => setNotice((shown) => (shown === outcome.message ? '' : shown)), SHOW_DONE_MS);
    }
    return outcome;
  }

  const close = (): void => setAsking(null);
  return (
    <div class="actions">
      <button type="button" disabled={disabled} onClick={() => setAsking('lock')}>
        Lock
      </button>
      <button type="button" class="danger" disabled={disabled} onClick={() => setAsking('flatten')}>
        Flatten
      </button>
      <p class="toast" role="status">
        {notice}
      </p>
      {asking === 'flatten' && (
        <Confirm verb="Flatten" name={account.name} act={() => send(routes.flatten)} onClose={close}>
          <p>
            This closes every position at market and cancels every working order. You can still trade
            afterwards.
          </p>
        </Confirm>
      )}
      {asking === 'lock' && (
        <Confirm verb="Lock" name={account.name} act={() => send(routes.lock, { forMs })} onClose={close}>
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
        <p class="notice" data-tone="bad" role="alert">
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

async function post(route: string, token: string, body: object): Promise<Outcome> {
  try {
    const response = await fetch(route, {
      method: 'POST',
      headers: { authorization: `Bearer ${token}`, 'content-type': 'application/json' },
      body: JSON.stringify(body),
      signal: AbortSignal.timeout(ANSWER_MS),
    });
    const answer: { message: string } | ErrorBody = await response.json();
    return 'error' in answer
      ? { done: false, message: answer.error.message }
      : { done: true, message: answer.message };
  } catch {
    return {
      done: false,
      message: 'Riskrail did not answer, so this may not have happened. Check in TopstepX.',
    };
  }
}
