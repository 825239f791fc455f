import { z } from 'zod';

export const RECORD_SEPARATOR = '\u001e';
/** The default of ASP.NET Core. */
export const MAX_MESSAGE_BYTES = 32 * 1024;
export const MESSAGE = { invocation: 1, completion: 3, streamInvocation: 4, ping: 6, close: 7 } as const;

/** Python's signalrcore asks for version 0. */
export const handshakeSchema = z.object({ protocol: z.literal('json'), version: z.int() });

export const messageSchema = z.object({
  type: z.int(),
  invocationId: z.string().nullish(),
  target: z.string().default(''),
  arguments: z.array(z.unknown()).default([]),
});

export type Message = z.output<typeof messageSchema>;

/** Any message, as it goes on the wire. */
export const record = (message: object): string => JSON.stringify(message) + RECORD_SEPARATOR;

/** An event for a client, as it goes on the wire. */
export const invocation = (target: string, args: readonly unknown[]): string =>
  record({ type: MESSAGE.invocation, target, arguments: args });

/** Undefined for what is not JSON. */
export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
