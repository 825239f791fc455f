/** Builds the dashboard into a module of strings, so that the daemon needs no files beside it however it is bundled. */
import { readFileSync, renameSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { buildSync } from 'esbuild';

const NOTICE =
  '/*! Includes Preact, copyright Jason Miller, and uqr, copyright Project Nayuki and Anthony Fu, under the MIT licence. */';

function inSource(path: string): string {
  return fileURLToPath(new URL(`../src/${path}`, import.meta.url));
}

function read(name: string): string {
  return readFileSync(inSource(`page/${name}`), 'utf8');
}

function bundle(name: string): string {
  const { outputFiles } = buildSync({
    entryPoints: [inSource(`page/${name}`)],
    bundle: true,
    minify: true,
    write: false,
    target: ['chrome123', 'firefox120', 'safari17.5'],
    banner: { js: NOTICE },
  });
  return outputFiles.map((file) => file.text).join('');
}

const pageFiles = [
  { path: '/', type: 'text/html', text: read('index.html') },
  { path: '/icon.svg', type: 'image/svg+xml', text: read('icon.svg') },
  { path: '/dashboard.css', type: 'text/css', text: bundle('styles/index.css') },
  { path: '/dashboard.js', type: 'text/javascript', text: bundle('main.tsx') },
];

// Renamed into place, so that a test or a build running meanwhile never reads half of it.
const target = inSource('server/page-files.js');
const draft = `${target}.${process.pid}`;
writeFileSync(draft, `export const pageFiles = ${JSON.stringify(pageFiles, null, 2)};\n`);
renameSync(draft, target);
