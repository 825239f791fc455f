import { closest, distance } from 'fastest-levenshtein';
import { err, type Result } from 'neverthrow';
import type { ConfigError, ConfigIssue } from '../api/config.js';

const MAX_ISSUES = 20;

/** The issue on one line, as `file:line: cause suggestion`. */
export function formatIssue({ file, line, cause, suggestion }: ConfigIssue): string {
  const place = line === null ? file : `${file}:${line}`;
  const text = suggestion === null ? `${place}: ${cause}` : `${place}: ${cause} ${suggestion}`;
  return text.replace(/\p{Cc}/gu, ' ');
}

/** In the file's order, each once: a shared rule is checked again for every account that overrides it. */
export function inOrder(issues: readonly ConfigIssue[]): ConfigIssue[] {
  const distinct = new Map(issues.map((issue) => [formatIssue(issue), issue]));
  return [...distinct.values()].sort((first, second) => (first.line ?? 0) - (second.line ?? 0));
}

export function invalid(found: readonly ConfigIssue[]): Result<never, ConfigError> {
  const all = inOrder(found);
  const issues = all.slice(0, MAX_ISSUES);
  const lines = issues.map(formatIssue);
  if (all.length > issues.length) lines.push(`There are ${all.length - issues.length} more.`);
  return err({ code: 'invalid_config', message: lines.join('\n'), retrySafe: true, issues });
}

/** The known name that was probably meant, if one is near enough. */
export function likelyMeant(written: string, known: readonly string[]): string | null {
  const word = written.slice(0, 100).toLowerCase();
  if (known.length === 0) return null;
  const nearest = closest(word, known);
  if (distance(word, nearest) <= Math.max(2, word.length / 3)) return nearest;
  const related = known.filter((name) => word.length >= 4 && (name.includes(word) || word.includes(name)));
  return related.length === 1 ? (related[0] ?? null) : null;
}

export function suggestFrom(written: string, known: readonly string[]): string {
  const meant = likelyMeant(written, known);
  return meant === null ? `Use one of: ${known.join(', ')}.` : `Did you mean ${meant}?`;
}
