import { type JSX, render } from 'preact';
import { App } from './app.js';
import { redeemLink } from './request.js';
import { Settings } from './settings.js';
import { Setup } from './setup/setup.js';

function pageAt(path: string, linkProblem: string | null): JSX.Element {
  if (path === '/setup') return <Setup linkProblem={linkProblem} />;
  return path === '/settings' ? <Settings linkProblem={linkProblem} /> : <App />;
}

// A new link pasted over the same page changes only the fragment.
window.addEventListener('hashchange', () => location.hash.startsWith('#link=') && location.reload());

void redeemLink().then((linkProblem) =>
  render(pageAt(location.pathname, linkProblem), document.getElementById('app') ?? document.body),
);
