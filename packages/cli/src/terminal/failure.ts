/** Ends a command with one plain message on stderr and no stack trace. */
export class CommandFailure extends Error {
  constructor(
    message: string,
    readonly exitCode: 1 | 2,
  ) {
    super(message);
  }
}

/** The command was understood, and did not work. Exit code 1. */
export function fail(message: string): never {
  throw new CommandFailure(message, 1);
}

/** The arguments or the config are wrong. Exit code 2. */
export function failUsage(message: string): never {
  throw new CommandFailure(message, 2);
}
