import type { JSX } from 'preact';
import { useLayoutEffect, useState } from 'preact/hooks';
import { siteData } from './site-data.js';

const KEY = 'riskrail-theme';
const NEXT = { auto: 'light', light: 'dark', dark: 'auto' } as const;

type Theme = keyof typeof NEXT;

function savedTheme(): Theme {
  const saved = siteData('localStorage')?.getItem(KEY);
  return saved === 'light' || saved === 'dark' ? saved : 'auto';
}

export function ThemeButton(): JSX.Element {
  const [theme, setTheme] = useState(savedTheme);

  useLayoutEffect(() => {
    document.documentElement.dataset.theme = theme;
  }, [theme]);

  function change(): void {
    setTheme(NEXT[theme]);
    siteData('localStorage')?.setItem(KEY, NEXT[theme]);
  }

  return (
    <button
      type="button"
      class="theme"
      onClick={change}
      aria-label={`Theme: ${theme}`}
      title={`Theme: ${theme}`}
    >
      <svg viewBox="0 0 16 16" width="16" height="16" aria-hidden="true">
        <circle cx="8" cy="8" r="6.25" fill={theme === 'dark' ? 'currentColor' : 'none'} />
        {theme === 'auto' && <path d="M8 1.75a6.25 6.25 0 0 1 0 12.5z" fill="currentColor" />}
      </svg>
    </button>
  );
}
