import { ok, type Result } from 'neverthrow';
import { type Document, type ErrorCode, isScalar, LineCounter, parseAllDocuments } from 'yaml';
import type { ConfigError } from '../api/config.js';
import { invalid } from './issues.js';
import { plainText } from './text-file.js';

/** Stands for `${NAME}` while the YAML is parsed: inside `{ … }`, its braces would be syntax. */
export const VARIABLE = /\ue000(\w+)\ue001/g;

const CURLY_QUOTED = /(?<=^|[ [{,])(?:[“„”]([^“”\n]{0,2000})[”“]|‘([^‘\n]{0,2000}?)’)(?= *(?:$|[,\]}:#]))/gm;

const TAB_WIDTHS = [2, 4, 8];

type Explanation = readonly [cause: string, suggestion: string];

const MISALIGNED: Explanation = [
  'This line does not fit in with those around it.',
  'Line up keys of one level, write each as "key: value", and put quotes around a value that holds a colon.',
];
const UNCLOSED: Explanation = [
  'A quote, bracket, comma or colon is missing here or just above.',
  'Close every " [ and {, and write each setting as "key: value".',
];
const NEEDS_QUOTES: Explanation = [
  'This value holds a character that means something in YAML.',
  "Put it in single quotes, as in 'C:\\Riskrail' or '*NQ'.",
];

// The parser's own messages speak YAML jargon, and some quote the text, which may be a password.
const EXPLANATIONS: Partial<Record<ErrorCode, Explanation>> = {
  MISSING_CHAR: UNCLOSED,
  BAD_DQ_ESCAPE: NEEDS_QUOTES,
  BAD_SCALAR_START: NEEDS_QUOTES,
  BAD_ALIAS: NEEDS_QUOTES,
  TAG_RESOLVE_FAILED: NEEDS_QUOTES,
  RESOURCE_EXHAUSTION: ['The file is nested too deeply.', 'Check that it is the right file.'],
};

export interface ParsedYaml {
  /** Null when the file has only comments. */
  readonly document: Document.Parsed | null;
  /** What was parsed: the same lines as were written, evened out. */
  readonly text: string;
  lineAt(offset: number): number;
}

function straightQuotes(text: string): string {
  return text.replace(CURLY_QUOTED, (_, double?: string, single?: string) => {
    return `'${(double ?? single ?? '').replaceAll("'", "''")}'`;
  });
}

function parseStrictly(text: string, file: string): Result<ParsedYaml, ConfigError> {
  const lineCounter = new LineCounter();
  const lastOffset = Math.max(0, text.trimEnd().length - 1);
  const lineAt = (offset: number): number => lineCounter.linePos(Math.min(offset, lastOffset)).line;
  const refuse = (offset: number, [cause, suggestion]: Explanation): Result<never, ConfigError> =>
    invalid([{ file, line: lineAt(offset), cause, suggestion }]);

  const options = { schema: 'failsafe', uniqueKeys: false, prettyErrors: false, lineCounter };
  const documents = [...parseAllDocuments(text, options)];
  // After the first fault the parser is guessing. An unknown `!tag` is only a warning to it, and drops text.
  const [fault] = documents.flatMap((each) => [
    ...each.errors,
    ...each.warnings.filter((warning) => warning.code === 'TAG_RESOLVE_FAILED'),
  ]);
  if (fault) {
    // A pattern as a key, which YAML takes for an alias.
    if (/^\s*\*/.test(text.split('\n')[lineAt(fault.pos[0]) - 1] ?? ''))
      return refuse(fault.pos[0], NEEDS_QUOTES);
    const unclosed = /^Flow (?:map|sequence)/.test(fault.message);
    return refuse(fault.pos[0], unclosed ? UNCLOSED : (EXPLANATIONS[fault.code] ?? MISALIGNED));
  }

  const [document, second] = documents.filter(({ contents }) => !isScalar(contents) || contents.value);
  if (second)
    return refuse(second.range[0], ['A second YAML document starts here.', 'Remove the "---" line.']);
  return ok({ document: document ?? null, text, lineAt });
}

/** YAML forbids indenting with tabs. Here they pass, as long as the usual tab widths leave only one reading. */
function parseWithTabs(text: string, file: string): Result<ParsedYaml, ConfigError> {
  const firstTabbed = text.split('\n').findIndex((line) => /^ *\t\s*[^\s#]/.test(line));
  if (firstTabbed < 0) return parseStrictly(text, file);
  const readings = TAB_WIDTHS.flatMap((width) => {
    const spaced = text.replace(/^[ \t]+/gm, (indent) => indent.replaceAll('\t', ' '.repeat(width)));
    const parsed = parseStrictly(spaced, file);
    return parsed.isOk() ? [parsed.value] : [];
  });
  const [reading] = readings;
  if (
    reading &&
    readings.every(({ document }) => String(document?.contents) === String(reading.document?.contents))
  )
    return ok(reading);
  const cause = 'This line is indented with a tab, which leaves its level unclear.';
  return invalid([{ file, line: firstTabbed + 1, cause, suggestion: 'Replace every tab with spaces.' }]);
}

/** Parses YAML as people type and paste it. Every scalar stays the text that was written. */
export function parseYaml(written: string, file: string): Result<ParsedYaml, ConfigError> {
  const text = straightQuotes(plainText(written))
    .replace(/^```\w* *$/gm, '')
    .replace(/\$\{(\w+)\}/g, '\ue000$1\ue001');
  return parseWithTabs(text, file);
}
