import { ok, type Result } from 'neverthrow';
import { isAlias, isMap, isScalar, isSeq, type Node, type Scalar, visit, type YAMLMap } from 'yaml';
import type { ConfigError, ConfigIssue, Environment } from '../api/config.js';
import { invalid } from './issues.js';
import { holdsNames, isSecret, type Path, toCamelCase } from './key-names.js';
import { type ParsedYaml, parseYaml, VARIABLE } from './yaml-syntax.js';

// Aliases can make a small file stand for a huge or endless one.
const MAX_VALUES = 100_000;
const MAX_DEPTH = 16;

/** A config file as lists, mappings, text and null, and the line that each came from. */
export interface Source {
  readonly file: string;
  readonly value: unknown;
  /** Undefined when the file has nothing there. */
  lineOf(path: Path): number | undefined;
}

/** An issue on the line of the deepest part of the path that the file has. */
export function issueAt(source: Source, path: Path, cause: string, suggestion: string | null): ConfigIssue {
  const lines = path.map((_, index) => source.lineOf(path.slice(0, index + 1)));
  return { file: source.file, line: lines.findLast((line) => line !== undefined) ?? null, cause, suggestion };
}

/** `{ limit: $1,000.00 }` is two entries to YAML, and one amount to its writer. */
export function rejoinAmounts(map: YAMLMap): void {
  let amount: Scalar | null = null;
  map.items = map.items.filter(({ key, value }) => {
    const digits = isScalar(key) && value === null && /^\d[\d.]*\)?$/.test(String(key.value)) ? key : null;
    if (amount?.range && digits?.range && digits.range[0] === amount.range[1] + 1) {
      amount.value = `${amount.value},${digits.value}`;
      amount.range = digits.range;
      return false;
    }
    amount = isScalar(value) && /\d$/.test(String(value.value)) ? value : null;
    return true;
  });
}

class Reader {
  readonly issues: ConfigIssue[] = [];
  readonly lines = new Map<string, number>();
  private readonly aliased = new Map<Node, Node | undefined>();
  private valueCount = 0;

  constructor(
    private readonly yaml: ParsedYaml,
    private readonly file: string,
    private readonly env: Environment,
  ) {
    const anchored = new Map<string, Node>();
    visit(yaml.document, {
      Alias: (_, alias) => void this.aliased.set(alias, anchored.get(alias.source)),
      Value: (_, node) => {
        if (node.anchor) anchored.set(node.anchor, node);
        if (isMap(node) && node.flow) rejoinAmounts(node);
      },
    });
  }

  read(node: unknown, path: Path): unknown {
    this.valueCount += 1;
    if (this.valueCount > MAX_VALUES || path.length > MAX_DEPTH) {
      const cause = `The file has more than ${MAX_VALUES} values, or more than ${MAX_DEPTH} levels.`;
      if (this.issues.length === 0)
        this.issues.push({ file: this.file, line: null, cause, suggestion: null });
      return null;
    }
    if (isAlias(node)) {
      const target = this.aliased.get(node);
      if (!target) this.refuse(node, 'A value that starts with * needs quotes.', "Write it as in '*NQ'.");
      return this.read(target, path);
    }
    if (isMap(node)) return this.readMapping(node, path);
    if (isSeq(node)) {
      return node.items.map((item, index) => {
        this.lines.set(JSON.stringify([...path, index]), this.lineOf(item));
        return this.read(item, [...path, index]);
      });
    }
    return isScalar(node) ? this.readScalar(node, path) : null;
  }

  private readMapping(map: YAMLMap, path: Path): Record<string, unknown> {
    const entries: [string, unknown][] = [];
    for (const { key, value } of map.items) {
      const written = isScalar(key) ? String(key.value).trim() : '';
      if (written === '' || written === '__proto__') {
        this.refuse(key, 'This is not a key that Riskrail can read.', 'Write it as "key: value".');
        continue;
      }
      const name = holdsNames(path) ? written : toCamelCase(written);
      const place = JSON.stringify([...path, name]);
      const firstLine = this.lines.get(place);
      if (firstLine !== undefined) {
        const subject = isSecret(path) ? 'This key' : `"${written.slice(0, 60)}"`;
        this.refuse(
          key,
          `${subject} is given twice, first on line ${firstLine}.`,
          'Merge the two, or remove one.',
        );
        continue;
      }
      this.lines.set(place, this.lineOf(key));
      entries.push([name, this.read(value, [...path, name])]);
    }
    return Object.fromEntries(entries);
  }

  private readScalar(scalar: Scalar, path: Path): string | null {
    const text = String(scalar.value ?? '');
    if (scalar.type === 'PLAIN' && /^(?:|~|null)$/i.test(text)) return null;
    return text.replace(/^[−–—](?=[$\d])/, '-').replace(VARIABLE, (_, name: string) => {
      const value = this.env[name.toUpperCase()];
      if (!isSecret(path)) {
        const cause = `\${${name}} works only under alerts, heartbeat, storage, gateway and bot_gateway.`;
        this.refuse(scalar, cause, 'Write the value itself.');
      } else if (!value) {
        this.refuse(scalar, `${name} is not set.`, `Put a line ${name}=… in the .env file beside this one.`);
      }
      return value ?? '';
    });
  }

  private lineOf(node: unknown): number {
    return this.yaml.lineAt((node as Node | null)?.range?.[0] ?? 0);
  }

  private refuse(node: unknown, cause: string, suggestion: string): void {
    this.issues.push({ file: this.file, line: this.lineOf(node), cause, suggestion });
  }
}

/** @param env the values for `${NAME}`, by their names in upper case */
export function readSource(text: string, file: string, env: Environment): Result<Source, ConfigError> {
  return parseYaml(text, file).andThen((yaml) => {
    const reader = new Reader(yaml, file, env);
    const value = reader.read(yaml.document?.contents, []);
    if (reader.issues.length > 0) return invalid(reader.issues);
    return ok({ file, value, lineOf: (path: Path) => reader.lines.get(JSON.stringify(path)) });
  });
}
