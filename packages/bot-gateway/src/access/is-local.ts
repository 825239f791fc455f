/** Python's signalrcore leaves the port out. */
const LOOPBACK_HOST = /^(?:127\.0\.0\.1|localhost)(?::\d{1,5})?$/i;

/** Any web page can send requests to loopback. Its name shows in Origin or, once that name points here, in Host. */
export function isLocal(host: string | undefined, origin: string | undefined, port: number): boolean {
  const ownOrigins = [`http://127.0.0.1:${port}`, `http://localhost:${port}`];
  return (
    LOOPBACK_HOST.test(host ?? '') && (origin === undefined || ownOrigins.includes(origin.toLowerCase()))
  );
}
