import type { IncomingMessage } from 'node:http';
import { err, ok, type Result } from 'neverthrow';
import type { z } from 'zod';
import { LIMITS } from '../api/limits.js';
import { type Reply, turnedAway, unbound } from './replies.js';

/** It drops a byte order mark. */
const decoder = new TextDecoder();
const TOO_LARGE = turnedAway(413, `A body may have ${LIMITS.bodyBytes} bytes at most.`);

/** Null past the limit. It reads Node's own stream, since a web `Request` would cost an order a millisecond. */
function bytesOf(request: IncomingMessage): Promise<Buffer | null> {
  return new Promise((resolve, reject) => {
    const chunks: Buffer[] = [];
    let bytes = 0;
    request.on('data', (chunk: Buffer) => {
      bytes += chunk.length;
      if (bytes > LIMITS.bodyBytes) resolve(null);
      else chunks.push(chunk);
    });
    request.on('end', () => resolve(Buffer.concat(chunks)));
    request.on('error', reject);
  });
}

/** Whatever the content type says. No body is an empty object. */
export async function bindBody<Body>(
  request: IncomingMessage,
  schema: z.ZodType<Body>,
): Promise<Result<Body, Reply>> {
  let json: unknown;
  try {
    const bytes = await bytesOf(request);
    if (bytes === null) return err(TOO_LARGE);
    json = JSON.parse(decoder.decode(bytes) || '{}');
  } catch {
    // The parser's own message quotes the body, which may hold a key.
    return err(unbound([{ path: [], message: 'The body is not valid JSON.' }]));
  }
  const parsed = schema.safeParse(json);
  return parsed.success ? ok(parsed.data) : err(unbound(parsed.error.issues));
}
