import pg from 'pg';

async function sessionOf(client: pg.Client): Promise<number | undefined> {
  return (await client.query<{ pid: number }>('SELECT pg_backend_pid() AS pid')).rows[0]?.pid;
}

/**
 * Whether a pooler lends this connection's session to others, as in transaction mode. A second connection then gets
 * the session that the first has just used, or else the first finds itself in another.
 */
export async function isSessionShared(client: pg.Client, config: pg.ClientConfig): Promise<boolean> {
  const first = await sessionOf(client);
  // The server greets a client with the session's process id. A pooler makes one up.
  if (first === Reflect.get(client, 'processID')) return false;
  const other = new pg.Client(config);
  other.on('error', () => {});
  const second = await other
    .connect()
    .then(() => sessionOf(other))
    // A pool with no session to spare lends none.
    .catch(() => undefined);
  await hangUp(other, config);
  return second === first || (await sessionOf(client)) !== first;
}

export async function hangUp(client: pg.Client, config: pg.ClientConfig): Promise<void> {
  // A polite goodbye would wait for ever on a server that has vanished.
  const socket = client.connection.stream;
  const timer = setTimeout(() => socket.destroy(), config.query_timeout);
  await client.end();
  clearTimeout(timer);
}
