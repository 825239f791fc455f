import type { ContentfulStatusCode } from 'hono/utils/http-status';

/** Ends a request with an `ErrorBody`. */
export class HttpError extends Error {
  constructor(
    readonly status: ContentfulStatusCode,
    readonly code: string,
    message: string,
  ) {
    super(message);
  }
}
