/** An expected failure, carried by a `Result`. */
export interface Failure<Code extends string = string> {
  readonly code: Code;
  /** What went wrong and what to do about it. */
  readonly message: string;
  /** True when the call did nothing, so making it again cannot do it twice. */
  readonly retrySafe: boolean;
}

/** The text of anything that was thrown. */
export function messageOf(thrown: unknown): string {
  if (thrown instanceof Error) return thrown.message || thrown.name;
  return typeof thrown === 'object' && thrown !== null ? 'an object that is not an Error' : String(thrown);
}
