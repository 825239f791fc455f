import { readFileSync } from 'node:fs';

export interface Sample {
  readonly file: string;
  /** The line of its opening fence, so that its own line N is the page's `line + N`. */
  readonly line: number;
  readonly language: string;
  readonly code: string;
}

export interface Page {
  readonly file: string;
  readonly samples: readonly Sample[];
  /** The page with its samples blanked out, line for line. */
  readonly prose: string;
}

const FENCED = /^( *)(`{3,})(\w*).*\n([\s\S]*?)^ *\2$/gm;

export function lineAt(text: string, offset: number): number {
  return text.slice(0, offset).split('\n').length;
}

export function readPage(file: string): Page {
  const text = readFileSync(file, 'utf8');
  const samples = [...text.matchAll(FENCED)].map((match) => {
    const [, indent, , language = '', code = ''] = match;
    return {
      file,
      line: lineAt(text, match.index),
      language,
      code: code.replace(RegExp(`^${indent}`, 'gm'), ''),
    };
  });
  return { file, samples, prose: text.replace(FENCED, (block) => block.replace(/./g, '')) };
}
