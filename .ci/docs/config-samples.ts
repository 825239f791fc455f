import { formatIssue, parseConfig } from '@riskrail/daemon';
import type { Sample } from './page.js';

/** A value of the kind that a variable's name suggests. */
function standIn(name: string): string {
  if (/DATABASE|POSTGRES/.test(name)) return 'postgres://riskrail@localhost/riskrail';
  if (/SMTP.*URL/.test(name)) return 'smtps://localhost';
  if (name.endsWith('URL')) return 'https://example.com/hook';
  return '123456:secret';
}

/** Reads a sample as the daemon would read a config file. */
export function configProblems({ file, line, code }: Sample): string[] {
  const variables = [...code.matchAll(/\$\{(\w+)\}/g)].map(([, name = '']) => [name, standIn(name)]);
  const config = parseConfig(code, file, { env: Object.fromEntries(variables) });
  if (config.isOk()) return [];
  return config.error.issues.map((issue) => formatIssue({ ...issue, line: line + (issue.line ?? 0) }));
}
