/** How settings refer to accounts: by id, by name, or by a pattern in which `*` is any text. Letter case never counts. */
import type { AccountRef } from './risk-manager.js';

export interface Named {
  readonly id: number;
  readonly name: string | null;
}

export function isAccountPattern(ref: AccountRef): boolean {
  return String(ref).includes('*');
}

function spelled(ref: AccountRef): string {
  return String(ref).trim().toUpperCase();
}

/** By id or exact name. */
export function refersTo(ref: AccountRef, account: Named): boolean {
  return spelled(ref) === String(account.id) || spelled(ref) === account.name?.toUpperCase();
}

/** Not a regular expression, which many stars would keep busy for minutes. */
function fits(pattern: string, text: string): boolean {
  const [head = '', ...middle] = pattern.split('*');
  const tail = middle.pop() ?? '';
  let from = head.length;
  for (const part of middle) {
    const at = text.indexOf(part, from);
    if (at < 0) return false;
    from = at + part.length;
  }
  return text.startsWith(head) && text.endsWith(tail) && from <= text.length - tail.length;
}

/** Those that decide for the account: its id and its exact name, or else the longest pattern that fits its name. */
export function refsFor<Ref extends AccountRef>(refs: readonly Ref[], account: Named): Ref[] {
  const exact = refs.filter((ref) => refersTo(ref, account));
  if (exact.length > 0) return exact;
  const name = spelled(account.name ?? '');
  return refs
    .filter((ref) => isAccountPattern(ref) && fits(spelled(ref), name))
    .sort((first, second) => spelled(first).length - spelled(second).length)
    .slice(-1);
}
