import type { HttpBindings } from '@hono/node-server';
import type { Context } from 'hono';
import type { z } from 'zod';
import { HttpError } from './http-error.js';

export type NodeEnv = { Bindings: HttpBindings };

export async function bodyOf<Body>(
  context: Context<NodeEnv>,
  schema: z.ZodType<Body>,
  maxKiB = 16,
): Promise<Body> {
  const chunks: Buffer[] = [];
  let bytes = 0;
  for await (const chunk of context.env.incoming.iterator({ destroyOnReturn: false })) {
    bytes += chunk.length;
    if (bytes > maxKiB * 1024)
      throw new HttpError(413, 'too_large', `The request is larger than ${maxKiB} KiB.`);
    chunks.push(chunk);
  }
  const parsed = schema.safeParse(jsonOf(Buffer.concat(chunks).toString()));
  if (parsed.success) return parsed.data;
  const causes = parsed.error.issues.map((issue) => `${issue.path.join('.') || 'body'}: ${issue.message}`);
  throw new HttpError(400, 'bad_request', causes.join('; '));
}

function jsonOf(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    // The parser's own message quotes the body, which may hold a passphrase.
    throw new HttpError(400, 'bad_request', 'The request body is not JSON.');
  }
}
