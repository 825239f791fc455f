export type PatternOptions = Readonly<Record<string, unknown>>;
