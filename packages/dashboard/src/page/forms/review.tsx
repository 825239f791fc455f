import type { ConfigChange, WaitingChange } from '@riskrail/config';
import type { JSX } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';
import { pageRoutes } from '../../api/routes.js';
import type { SettingsPreview } from '../../api/settings.js';
import type { Tone } from '../format.js';
import { ask } from '../request.js';
import { Problem, useRequest } from './inputs.js';

interface Props {
  readonly change: ConfigChange;
  readonly preview: SettingsPreview;
  readonly onSaved: () => void;
  readonly onClose: () => void;
}

/** What saving would do. What would close something takes a second yes. */
export function Review({ change, preview, onSaved, onClose }: Props): JSX.Element {
  const dialog = useRef<HTMLDialogElement>(null);
  const leave = useRef<HTMLButtonElement>(null);
  const [isSaved, setSaved] = useState(false);
  const request = useRequest();
  const close = (): void => dialog.current?.close();
  const waitingFor = (cause: WaitingChange['waitsFor']): WaitingChange[] =>
    preview.waiting.filter(({ waitsFor }) => waitsFor === cause);
  const closing = waitingFor('confirmation');

  useLayoutEffect(() => {
    if (!isSaved) dialog.current?.showModal();
    // So that a second press of Enter does nothing.
    leave.current?.focus();
  }, [isSaved]);

  function save(): Promise<void> {
    return request.run(
      () => ask(pageRoutes.save, { ...change, version: preview.version }),
      () => {
        onSaved();
        if (closing.length === 0) close();
        else setSaved(true);
      },
    );
  }

  return (
    <dialog ref={dialog} class="review" onClose={onClose} aria-labelledby="question">
      <h2 id="question">{isSaved ? 'Saved. Apply the rest now?' : 'Save these changes?'}</h2>
      {!isSaved && <Changes title="Applies now" tone="good" lines={preview.now} />}
      <Changes title="Would close or lock something" tone="bad" waiting={closing} />
      {!isSaved && (
        <>
          <Changes
            title="Waits for the next trading day"
            tone="warn"
            waiting={waitingFor('next_trading_day')}
          />
          <Changes title="Waits for a restart" tone="quiet" waiting={waitingFor('restart')} />
          <Changes title="Worth checking" tone="warn" lines={preview.warnings} />
          {preview.now.length + preview.waiting.length === 0 && (
            <p>This changes no limit of today's accounts.</p>
          )}
        </>
      )}
      <Problem text={request.problem} />
      <footer>
        <button type="button" ref={leave} onClick={close}>
          {isSaved ? 'Leave it waiting' : 'Cancel'}
        </button>
        <button
          type="button"
          class={isSaved ? 'danger solid' : 'primary'}
          aria-disabled={request.isBusy}
          onClick={isSaved ? () => request.run(() => ask(pageRoutes.confirm), close) : save}
        >
          {isSaved ? 'Apply, and close it' : 'Save'}
        </button>
      </footer>
    </dialog>
  );
}

interface ChangesProps {
  readonly title: string;
  readonly tone: Tone;
  readonly lines?: readonly string[];
  readonly waiting?: readonly WaitingChange[];
}

function Changes({
  title,
  tone,
  waiting = [],
  lines = waiting.map(({ change }) => change),
}: ChangesProps): JSX.Element | null {
  if (lines.length === 0) return null;
  return (
    <section class="notice" data-tone={tone} aria-label={title}>
      <h3>{title}</h3>
      <ul>
        {lines.map((line) => (
          <li key={line}>{line}</li>
        ))}
      </ul>
      <small>{[...new Set(waiting.map(({ reason }) => reason))].join(' ')}</small>
    </section>
  );
}
