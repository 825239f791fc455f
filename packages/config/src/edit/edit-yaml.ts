/** Changes single keys in a config's text. Every other line, and every comment, stays as it was. */
import { ok, type Result } from 'neverthrow';
import { type Document, isMap, isNode, isScalar, Lexer, type Pair, visit, type YAMLMap } from 'yaml';
import type { ConfigError } from '../api/config.js';
import type { ConfigEdit } from '../api/editing.js';
import { holdsNames, isMapping, type Path, toCamelCase, toSnakeCase } from '../text/key-names.js';
import { rejoinAmounts } from '../text/source.js';
import { parseYaml, VARIABLE } from '../text/yaml-syntax.js';

const PLAIN = /^(?!null$)(?:[\w$\ue000]|-\d)(?:[\w$.%/ \ue000\ue001-]*[\w%\ue001])?$/i;

function scalarText(text: string): string {
  return PLAIN.test(text) ? text : JSON.stringify(text);
}

function keyText(key: string, parent: Path): string {
  return scalarText(holdsNames(parent) ? key : toSnakeCase(key));
}

function isKey(written: string, key: string, parent: Path): boolean {
  return (holdsNames(parent) ? written.trim() : toCamelCase(written.trim())) === key;
}

function isNothing(value: unknown): boolean {
  return value === undefined || value === null || (typeof value === 'string' && /^(?:|~|null)$/i.test(value));
}

/** The value on one line. */
function flowText(value: unknown, path: Path): string {
  if (Array.isArray(value)) return `[${value.map((item, at) => flowText(item, [...path, at])).join(', ')}]`;
  if (!isMapping(value)) return isNothing(value) ? 'null' : scalarText(String(value));
  const entries = Object.entries(value).map(
    ([key, each]) => `${keyText(key, path)}: ${flowText(each, [...path, key])}`,
  );
  return entries.length === 0 ? '{}' : `{ ${entries.join(', ')} }`;
}

/** What stands at `depth` of the edit's path, with the edit made. */
function edited(current: unknown, edit: ConfigEdit, depth: number): unknown {
  const key = edit.path[depth];
  if (key === undefined) return edit.value;
  // A rule may be written as a bare `false`.
  const asMapping = isMapping(current) ? current : isNothing(current) ? {} : { enabled: current };
  const parent = edit.path.slice(0, depth);
  const written = Object.keys(asMapping).find((each) => isKey(each, key, parent)) ?? key;
  if (edit.value === null && !Object.hasOwn(asMapping, written)) return asMapping;
  const next = edited((asMapping as Record<string, unknown>)[written], edit, depth + 1);
  const entries = Object.entries({ ...asMapping, [written]: next });
  return Object.fromEntries(entries.filter(([each]) => each !== written || next !== null));
}

/** A new key as lines. A section gets a line for each of its entries. */
function newLines(edit: ConfigEdit, depth: number, indent: string): string {
  const path = edit.path.slice(0, depth + 1);
  const start = `${indent}${keyText(path.at(-1) ?? '', path.slice(0, -1))}:`;
  if (depth === 0 && edit.path.length > 1) return `${start}\n${newLines(edit, 1, `${indent}  `)}`;
  return `${start} ${flowText(edited(undefined, edit, depth + 1), path)}`;
}

class Splicer {
  constructor(
    private readonly text: string,
    private readonly document: Document,
    private readonly edit: ConfigEdit,
  ) {}

  /** Goes down through the mappings that have a line for each key. Whatever lies below those is written anew. */
  inBlock(map: YAMLMap, depth: number): string {
    const { path, value } = this.edit;
    const pair = map.items.find(
      ({ key }) => isScalar(key) && isKey(String(key.value), path[depth] ?? '', path.slice(0, depth)),
    );
    const [first, last] = [map.items[0], map.items.at(-1)] as [Pair, Pair];
    const indent = ' '.repeat(this.startOf(first) - this.lineStart(this.startOf(first)));
    if (!pair && value === null) return this.text;
    if (!pair) return this.addAfter(last, (depth === 0 ? '\n' : '') + newLines(this.edit, depth, indent));

    const isLast = depth === path.length - 1;
    if (isLast && value === null) return this.remove(pair, indent);
    if (!isLast && isMap(pair.value) && !pair.value.flow) return this.inBlock(pair.value, depth + 1);
    const isEmpty = !isNode(pair.value) || (isScalar(pair.value) && !pair.value.value);
    if (!isLast && isEmpty) {
      return value === null ? this.text : this.addAfter(pair, newLines(this.edit, depth + 1, `${indent}  `));
    }
    const current = isNode(pair.value) ? pair.value.toJS(this.document) : null;
    return this.replace(
      pair,
      flowText(edited(current, this.edit, depth + 1), path.slice(0, depth + 1)),
      indent,
    );
  }

  private addAfter(pair: Pair, lines: string): string {
    const at = this.lineEnd(this.endOf(pair));
    return `${this.text.slice(0, at)}\n${lines}${this.text.slice(at)}`;
  }

  private remove(pair: Pair, indent: string): string {
    const [from, to] = [this.lineStart(this.startOf(pair)), this.lineEnd(this.endOf(pair))];
    return this.text.slice(0, from) + this.commentLines(from, to, indent) + this.text.slice(to + 1);
  }

  private replace(pair: Pair, value: string, indent: string): string {
    const [line, from, to] = [this.lineStart(this.startOf(pair)), this.afterColon(pair), this.endOf(pair)];
    const anchor = isNode(pair.value) && pair.value.anchor ? ` &${pair.value.anchor}` : '';
    const comments = this.commentLines(line, to, indent);
    return `${this.text.slice(0, line)}${comments}${this.text.slice(line, from)}${anchor} ${value}${this.text.slice(to)}`;
  }

  private commentLines(from: number, to: number, indent: string): string {
    const tokens = [...new Lexer().lex(this.text.slice(from, to))];
    const comments = tokens.filter((token) => token.startsWith('#'));
    return comments.map((comment) => `${indent}${comment}\n`).join('');
  }

  private startOf({ key }: Pair): number {
    return (isNode(key) && key.range?.[0]) || 0;
  }

  private afterColon({ key }: Pair): number {
    return this.text.indexOf(':', (isNode(key) && key.range?.[1]) || 0) + 1;
  }

  /** The end of its last value. A block's own range takes in the comments after it. */
  private endOf(pair: Pair): number {
    let end = this.afterColon(pair);
    if (!isNode(pair.value)) return end;
    visit(pair.value, {
      Pair: (_, inner) => {
        end = Math.max(end, this.afterColon(inner));
      },
      Node: (_, node) => {
        const isBlock = 'items' in node && !node.flow;
        const [from = 0, to = 0] = node.range ?? [];
        if (!isBlock && to > from) end = Math.max(end, from + this.text.slice(from, to).trimEnd().length);
        return isBlock ? undefined : visit.SKIP;
      },
    });
    return end;
  }

  private lineStart(offset: number): number {
    return this.text.slice(0, offset).lastIndexOf('\n') + 1;
  }

  private lineEnd(offset: number): number {
    return `${this.text}\n`.indexOf('\n', offset);
  }
}

function withEdit(written: string, file: string, edit: ConfigEdit): Result<string, ConfigError> {
  return parseYaml(written, file).map(({ document, text }) => {
    const root = document?.contents;
    if (!document || !isMap(root)) {
      return edit.value === null ? written : `${written.trimEnd()}\n${newLines(edit, 0, '')}\n`;
    }
    visit(document, { Map: (_, map) => void (map.flow && rejoinAmounts(map)) });
    const [from, to] = root.range;
    const next = root.flow
      ? text.slice(0, from) + flowText(edited(root.toJS(document), edit, 0), []) + text.slice(to)
      : new Splicer(text, document, edit).inBlock(root, 0);
    return asWritten(next, text, written);
  });
}

/** The parser reads an evened-out text. Lines that did not change go back to how they were typed. */
function asWritten(next: string, parsed: string, written: string): string {
  const typed = written.split(/\r*\n|\r/);
  // Tabs beside the spaces of a new line could be read in two ways.
  const evened = /^ *\t/m.test(written) ? [] : parsed.split('\n');
  const typedAs = new Map(evened.map((line, at) => [line, line.trim() === '' ? line : typed[at]]));
  return next
    .split('\n')
    .map((line) => typedAs.get(line) ?? line.replace(VARIABLE, (_, name) => `\${${name}}`))
    .join(written.includes('\r\n') ? '\r\n' : '\n');
}

export function editYaml(
  text: string,
  file: string,
  edits: readonly ConfigEdit[],
): Result<string, ConfigError> {
  return edits.reduce<Result<string, ConfigError>>(
    (result, edit) => result.andThen((before) => withEdit(before, file, edit)),
    ok(text),
  );
}
