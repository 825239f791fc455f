import type { ComponentChildren, JSX } from 'preact';
import { useLayoutEffect } from 'preact/hooks';
import { ThemeButton } from '../theme.js';

interface Props {
  readonly title: string;
  readonly hasDashboard?: boolean;
  readonly children: ComponentChildren;
}

/** The frame of the setup page and of the settings page. */
export function Sheet({ title, hasDashboard = false, children }: Props): JSX.Element {
  useLayoutEffect(() => {
    document.title = `${title} · Riskrail`;
  }, [title]);
  return (
    <div class="sheet">
      <header class="top">
        <h1>
          <img src="/icon.svg" alt="" width="22" height="22" />
          Riskrail {title.toLowerCase()}
        </h1>
        {hasDashboard && <a href="/">Dashboard</a>}
        <ThemeButton />
      </header>
      <main>{children}</main>
    </div>
  );
}
