import { distance } from 'fastest-levenshtein';
import { z } from 'zod';
import { quoted } from './written.js';

const MAX_PROBLEMS = 10;

/** Lists what is allowed in place of an unknown name, with the likeliest first. */
export function allowedInstead(name: string, allowed: readonly string[]): string {
  const written = name.slice(0, 100).toLowerCase();
  const nearest =
    allowed.toSorted((a, b) => distance(written, a.toLowerCase()) - distance(written, b.toLowerCase()))[0] ??
    '';
  const suggestion =
    distance(written, nearest.toLowerCase()) <= nearest.length / 2 ? `did you mean ${nearest}? ` : '';
  return `${suggestion}Allowed: ${allowed.join(', ')}`;
}

function unknownKeyMessage(issue: z.core.$ZodRawIssue): string | undefined {
  if (issue.code !== 'unrecognized_keys' || !(issue.inst instanceof z.ZodObject)) return undefined;
  const [key = ''] = issue.keys;
  return `${quoted(key)} is not an option; ${allowedInstead(key, Object.keys(issue.inst.shape))}`;
}

/** The validated options. Throws a `TypeError` that names the rule, each faulty option and what is allowed. */
export function parseOptions<Output>(ruleName: string, schema: z.ZodType<Output>, written: unknown): Output {
  const parsed = schema.safeParse(written, { error: unknownKeyMessage });
  if (parsed.success) return parsed.data;
  const problems = parsed.error.issues
    .slice(0, MAX_PROBLEMS)
    .map(({ path, message }) => (path.length > 0 ? `${z.core.toDotPath(path)}: ${message}` : message));
  throw new TypeError(`Invalid options for ${ruleName}: ${problems.join('\n  ')}`);
}
