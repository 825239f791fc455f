import type { ReplayError } from './history.js';

/** Thrown from deep in a reader, and turned into a `Result` at the package's edge. */
export class BadInput extends Error {
  readonly code: ReplayError['code'];

  constructor(code: ReplayError['code'], message: string) {
    super(message);
    this.code = code;
  }
}

/** Anything else is a fault of ours, and is thrown on. */
export function failureOf(thrown: unknown, place?: string): ReplayError {
  if (!(thrown instanceof BadInput)) throw thrown;
  const message = place === undefined ? thrown.message : `${place}: ${thrown.message}`;
  return { code: thrown.code, message, retrySafe: true };
}

const MAX_QUOTED_CHARACTERS = 60;

/** A piece of the user's file, made short and safe to print. */
export function quoted(text: string): string {
  const short = text.length > MAX_QUOTED_CHARACTERS ? `${text.slice(0, MAX_QUOTED_CHARACTERS)}…` : text;
  return `"${short.replace(/\p{Cc}/gu, ' ')}"`;
}
