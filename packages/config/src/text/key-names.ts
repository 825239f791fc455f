/** A key of the file as the schemas spell it. Symbols and account names have no such underscores, and stay. */
export function toCamelCase(key: string): string {
  if (!/^[a-z]+(?:_[a-z]+)+$/.test(key)) return key;
  return key.replace(/_([a-z])/g, (_, letter: string) => letter.toUpperCase());
}

export function toSnakeCase(text: string): string {
  return text.replace(/\b[a-z]+(?:[A-Z][a-z]+)+\b/g, (word) => word.replace(/[A-Z]/g, '_$&').toLowerCase());
}

/** Where a value is in the file, with the keys as the schemas spell them. */
export type Path = readonly PropertyKey[];

/** Rule names and accounts are names, not options, and keep their spelling. */
export function holdsNames(path: Path): boolean {
  return (
    path.at(-1) === 'rules' || (path.length === 1 && ['overrides', 'nicknames'].includes(String(path[0])))
  );
}

/** Whether a value here may be a password, or hold one. */
export function isSecret(path: Path): boolean {
  return ['alerts', 'heartbeat', 'storage', 'gateway', 'botGateway'].includes(String(path[0]));
}

export function isMapping(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}
