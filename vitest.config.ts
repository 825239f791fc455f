import { readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

const fromRoot = (path: string): string => fileURLToPath(new URL(path, import.meta.url));
const paths: Record<string, [string]> = JSON.parse(readFileSync(fromRoot('tsconfig.base.json'), 'utf8'))
  .compilerOptions.paths;

/** These tests patch nothing global, so their files share a process and load the source once. */
const SHARING =
  'packages/{bot-gateway,core,enforcement,engine,paper-broker,replay,rules,signalr-server,simulator,storage}/test/**/*.test.ts';

export default defineConfig({
  resolve: {
    alias: Object.entries(paths).map(([name, [source]]) => ({
      find: new RegExp(`^${name}$`),
      replacement: fromRoot(source),
    })),
  },
  test: {
    projects: [
      { extends: true, test: { name: 'shared', include: [SHARING], isolate: false } },
      {
        extends: true,
        test: {
          name: 'isolated',
          include: ['packages/*/test/**/*.test.ts', 'examples/**/*.test.ts'],
          exclude: [SHARING, '**/node_modules/**'],
        },
      },
    ],
    // Many tests mostly wait for a child process, so no core need be left free.
    maxWorkers: Math.min(availableParallelism(), 8),
    // Only a hang should reach these, even on a loaded machine.
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
});
