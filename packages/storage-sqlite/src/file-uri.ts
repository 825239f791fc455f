import { resolve, sep } from 'node:path';

/** A path as an SQLite URI. libsql ignores its `readonly` option, and takes some plain paths for servers. */
export function fileUri(path: string, query: 'mode=rwc' | 'mode=ro' | 'mode=ro&immutable=1'): string {
  const slashed = resolve(path).replaceAll(sep, '/');
  const rooted = slashed.startsWith('/') ? slashed : `/${slashed}`;
  return `file://${rooted.replace(/[%?#]/g, encodeURIComponent)}?${query}`;
}
