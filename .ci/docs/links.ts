import { posix } from 'node:path';
import { projectFiles } from '../../scripts/workspace.js';
import { lineAt, type Page, readPage } from './page.js';

const LINK = /(?:\]\(|^\[[^\]]+\]: +|\b(?:src|srcset|href)=")([^\s)"]+)/gm;

/** By name and not through the file system, where Windows and macOS would forgive the wrong case. */
const files = projectFiles('.');

/** The anchors that GitHub gives to a page's headings. */
function anchorsOf(file: string): string[] {
  return [...readPage(file).prose.matchAll(/^#+ (.*)/gm)].map(([, heading = '']) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N}_ -]/gu, '')
      .replaceAll(' ', '-'),
  );
}

function resolves(from: string, link: string): boolean {
  const [path, anchor] = decodeURI(link).split('#');
  const target = path ? posix.join(posix.dirname(from), path).replace(/\/$/, '') : from;
  const exists = target === '.' || files.some((file) => file === target || file.startsWith(`${target}/`));
  return exists && (!anchor || !target.endsWith('.md') || anchorsOf(target).includes(anchor));
}

export function linkProblems({ file, prose }: Page): string[] {
  const text = prose.replace(/`[^`\n]*`/g, '');
  return [...text.matchAll(LINK)].flatMap(({ 1: link = '', index }) => {
    const isRelative = !/^[a-z]+:/.test(link);
    return isRelative && !resolves(file, link)
      ? [`${file}:${lineAt(text, index)}: ${link} leads nowhere.`]
      : [];
  });
}
