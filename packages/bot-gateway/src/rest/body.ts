import type { HonoRequest } from 'hono';
import { err, ok, type Result } from 'neverthrow';
import type { z } from 'zod';
import { LIMITS } from '../api/limits.js';
import { type Reply, turnedAway, unbound } from './replies.js';

const TOO_LARGE = turnedAway(413, `A body may have ${LIMITS.bodyBytes} bytes at most.`);

/** Null past the limit. A body of known length is read without a stream, which would cost an order half a millisecond. */
async function bytesOf(request: HonoRequest): Promise<Uint8Array | null> {
  const length = request.header('content-length');
  if (length !== undefined) {
    return Number(length) > LIMITS.bodyBytes ? null : new Uint8Array(await request.arrayBuffer());
  }
  const chunks: Uint8Array[] = [];
  let bytes = 0;
  for await (const chunk of request.raw.body?.values({ preventCancel: true }) ?? []) {
    bytes += chunk.length;
    if (bytes > LIMITS.bodyBytes) return null;
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

/** Whatever the content type says. No body is an empty object. */
export async function bindBody<Body>(
  request: HonoRequest,
  schema: z.ZodType<Body>,
): Promise<Result<Body, Reply>> {
  let json: unknown;
  try {
    const bytes = await bytesOf(request);
    if (bytes === null) return err(TOO_LARGE);
    json = JSON.parse(new TextDecoder().decode(bytes) || '{}');
  } catch {
    // The parser's own message quotes the body, which may hold a key.
    return err(unbound([{ path: [], message: 'The body is not valid JSON.' }]));
  }
  const parsed = schema.safeParse(json);
  return parsed.success ? ok(parsed.data) : err(unbound(parsed.error.issues));
}
