import type { ComponentChildren, JSX } from 'preact';
import { useLayoutEffect, useRef } from 'preact/hooks';
import { Problem, type Request } from '../forms/inputs.js';

interface Props {
  readonly title: string;
  readonly action?: string;
  /** Said while the request is under way. */
  readonly working?: string;
  readonly request?: Request;
  readonly onNext: () => void;
  readonly onBack?: () => void;
  readonly children: ComponentChildren;
}

export function Step({
  title,
  action = 'Next',
  working,
  request,
  onNext,
  onBack,
  children,
}: Props): JSX.Element {
  const heading = useRef<HTMLHeadingElement>(null);
  // The keyboard and a screen reader carry on from the top of each step.
  useLayoutEffect(() => heading.current?.focus(), [title]);
  function submit(event: Event): void {
    event.preventDefault();
    onNext();
  }
  return (
    <form class="panel" onSubmit={submit} aria-labelledby="step">
      <h2 id="step" ref={heading} tabIndex={-1}>
        {title}
      </h2>
      {children}
      <Problem text={request?.problem ?? null} />
      <footer class="step-buttons">
        <span role="status">{request?.isBusy && working}</span>
        {onBack && (
          <button type="button" disabled={request?.isBusy} onClick={onBack}>
            Back
          </button>
        )}
        <button type="submit" class="primary" aria-disabled={request?.isBusy}>
          {action}
        </button>
      </footer>
    </form>
  );
}
