import { fork } from 'node:child_process';
import { once } from 'node:events';
import { fakeClock } from '@riskrail/core';
import { afterAll, test as anyTest, beforeAll, expect, onTestFinished, vi } from 'vitest';
import { guardElection } from '../src/index.js';
import { postgresPath } from './postgres-programs.js';
import { type PostgresServer, startPostgresServer } from './postgres-server.js';
import { relayTo, withTimeoutsExpiring } from './relay.js';

const PATIENCE = { interval: 5, timeout: 20_000 };

const test = anyTest.skipIf(!postgresPath);

let server: PostgresServer;
beforeAll(async () => {
  server = await startPostgresServer();
});
afterAll(() => server?.dispose());

/** A started election on a clock of its own, which moves only when the test plays a round. */
async function candidate(login, options = {}) {
  const clock = fakeClock('2026-11-02T15:00:00Z');
  const events = [];
  const election = guardElection({
    url: server.url,
    login,
    clock,
    onEvent: ({ type }) => events.push(type),
    ...options,
  });
  onTestFinished(() => election.stop());
  await election.start();
  async function play(ms) {
    for (let played = 0; played < ms; played += 500) {
      await clock.advance(500);
      await vi.waitFor(() => expect(clock.pending()).toBe(1), PATIENCE);
    }
  }
  async function playUntil(type) {
    for (let rounds = 0; rounds < 200 && events.at(-1) !== type; rounds += 1) await play(500);
    expect(events.at(-1)).toBe(type);
  }
  return { election, events, clock, play, playUntil };
}

function locksHeld(count) {
  const held = () => server.query("SELECT FROM pg_locks WHERE locktype = 'advisory'");
  return vi.waitFor(async () => expect(await held()).toHaveLength(count), PATIENCE);
}

test('elects one guard for each login, and hands over when it stops', async () => {
  const rivals = await Promise.all(['ann', 'Ann', ' ANN '].map((login) => candidate(login)));
  expect(rivals.flatMap(({ events }) => events).sort()).toEqual(['elected', 'standing_by', 'standing_by']);
  expect((await candidate('bob')).events).toEqual(['elected']);

  const guard = rivals.find(({ election }) => election.role === 'guard');
  const standby = rivals.find(({ election }) => election.role === 'standby');
  guard.election.standDown();
  await Promise.all([guard.play(2_000), standby.play(2_000)]);
  expect([guard.events, standby.events]).toEqual([['elected'], ['standing_by']]);
  await guard.election.stop();
  expect(guard.clock.pending()).toBe(0);
  await standby.playUntil('elected');
});

test("takes over in the round after the guard's kill -9", async () => {
  const child = fork(new URL('candidate.ts', import.meta.url), [server.url, 'killed'], {
    execArgv: ['--import', 'tsx'],
  });
  onTestFinished(() => void child.kill('SIGKILL'));
  expect((await once(child, 'message'))[0]).toBe('elected');
  const standby = await candidate('killed');
  child.kill('SIGKILL');
  await locksHeld(0);
  await standby.play(500);
  expect(standby.events).toEqual(['standing_by', 'elected']);
});

test('keeps the guard across a database restart, though the standby is back first', async () => {
  const guard = await candidate('restart');
  const standby = await candidate('restart');
  await server.stop();
  onTestFinished(() => server.start());
  await Promise.all([guard.play(2_000), standby.play(2_000)]);
  expect(guard.election.role).toBe('unconfirmed');

  await server.start();
  await standby.play(4_000);
  await guard.play(500);
  await standby.play(5_000);
  expect(guard.events).toEqual(['elected', 'database_away', 'database_back']);
  expect(standby.events).toEqual(['standing_by', 'database_away', 'database_back']);
  expect([guard.election.role, standby.election.role]).toEqual(['guard', 'standby']);
});

test('elects the standby within 5 s of an outage that the guard does not come back from', async () => {
  const relay = await relayTo(server.url);
  const guard = await candidate('gone');
  const standby = await candidate('gone', { url: relay.url });
  relay.cut();
  await standby.playUntil('database_away');
  await guard.election.stop();
  await locksHeld(0);
  relay.restore();
  await standby.play(5_000);
  expect(standby.events.at(-1)).toBe('elected');
});

test('tells a guard that was cut off that another has taken over, and can elect it again', async () => {
  const relay = await relayTo(server.url);
  const guard = await candidate('cut', { url: relay.url });
  const standby = await candidate('cut');
  relay.cut();
  await standby.playUntil('elected');
  await guard.playUntil('database_away');
  relay.restore();
  await guard.playUntil('database_back');
  expect(guard.events).toEqual(['elected', 'database_away', 'taken_over', 'database_back']);
  expect(guard.election.role).toBe('standby');
  await standby.election.stop();
  await guard.playUntil('elected');
});

test('does not mistake its own abandoned connection for another guard', async () => {
  const relay = await relayTo(server.url);
  const guard = await candidate('ghost', { url: relay.url });
  relay.cutClientSide();
  await guard.playUntil('database_away');
  await locksHeld(1);
  relay.restore();
  await guard.playUntil('database_back');
  expect(guard.events).toEqual(['elected', 'database_away', 'database_back']);
  expect(guard.election.role).toBe('guard');
});

test('notices a database that falls silent, and stands down when told to', async () => {
  const relay = await relayTo(server.url);
  const guard = await candidate('silent', { url: relay.url });
  relay.silence();
  await withTimeoutsExpiring(() => guard.play(500));
  expect(guard.election.role).toBe('unconfirmed');
  guard.election.standDown();
  await guard.clock.advance(0);
  expect(guard.events).toEqual(['elected', 'database_away', 'taken_over']);
  expect(guard.election.role).toBe('standby');
});

test('does not start without its database', async () => {
  const url = `postgres://riskrail:hunter2@${new URL(server.url).host}/postgres`;
  await expect(candidate('ann', { url })).rejects.toThrow(
    /^Cannot reach PostgreSQL at .* authentication failed/,
  );
});
