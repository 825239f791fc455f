import type { MessagePort } from 'node:worker_threads';
import type Libsql from 'libsql';

export type SqlValue = string | number | null;

export type Request =
  /** Statements without parameters, outside any transaction. */
  | { readonly type: 'script'; readonly sql: string }
  /** Answered with the first column of each row. */
  | { readonly type: 'select'; readonly sql: string; readonly values: readonly SqlValue[] }
  /** Runs each statement once for each of its rows, all in one transaction. */
  | {
      readonly type: 'transaction';
      readonly statements: readonly {
        readonly sql: string;
        readonly rows: readonly (readonly SqlValue[])[];
      }[];
    }
  | { readonly type: 'close' };

export type Reply = { readonly column: unknown[] } | { readonly message: string; readonly code: string };

/**
 * The whole program of the database thread. It answers each request, in order.
 *
 * The thread is started from this function's text, so no bundler has a second file to find. That text must stand
 * alone: no imports, no outer names, and nothing that a compiler replaces with a call to its own runtime (named inner
 * functions, `?.`, `??`).
 */
export function serve(port: MessagePort, Database: typeof Libsql, uri: string): void {
  const database = new Database(uri);
  const prepared = new Map<string, Libsql.Statement>();

  port.on('message', (request: Request) => {
    try {
      let column: unknown[] = [];
      if (request.type === 'script') {
        database.exec(request.sql);
      } else if (request.type === 'select') {
        column = database.prepare(request.sql).pluck().all(request.values);
      } else if (request.type === 'transaction') {
        database.exec('BEGIN IMMEDIATE');
        for (const { sql, rows } of request.statements) {
          const statement = prepared.get(sql) || database.prepare(sql);
          prepared.set(sql, statement);
          for (const row of rows) statement.run(row);
        }
        database.exec('COMMIT');
      } else {
        database.close();
        port.close();
        return;
      }
      port.postMessage({ column } satisfies Reply);
    } catch (thrown) {
      if (database.inTransaction) database.exec('ROLLBACK');
      const { message, code } = thrown as Error & { code: string };
      port.postMessage({ message, code } satisfies Reply);
    }
  });
}
