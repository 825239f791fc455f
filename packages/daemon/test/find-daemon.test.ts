import { once } from 'node:events';
import { mkdtemp, rm, stat, writeFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { systemClock } from '@riskrail/core';
import { describe, expect, it, onTestFinished } from 'vitest';
import { findDaemon } from '../src/index.js';
import { publishAddress } from '../src/remote/address-file.js';

const daemon = { pid: process.pid, startedAt: '2027-01-04T15:00:00.000Z' };

/** A config with a mistake in it, and an address file that leads to a server with this answer. */
async function addressOf(answer) {
  const folder = await mkdtemp(join(tmpdir(), 'riskrail-find-'));
  const authorizations = [];
  const server = createServer((request, response) => {
    authorizations.push(request.headers.authorization);
    response.end(answer);
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(async () => {
    server.close();
    await rm(folder, { recursive: true, force: true });
  });
  const configPath = join(folder, 'riskrail.yaml');
  await writeFile(configPath, 'rules: [\r\ndata_dir: "my data" # here\r\n');
  const address = { ...daemon, port: server.address().port, token: 'secret' };
  await publishAddress(join(folder, 'my data'), address, systemClock, expect.fail).firstTry;
  return { configPath, authorizations, addressPath: join(folder, 'my data', 'daemon.json') };
}

describe('findDaemon', () => {
  it('finds the daemon although its config no longer loads', async () => {
    const { configPath } = await addressOf(JSON.stringify({ daemon }));
    expect((await findDaemon(configPath)).value.status).toEqual({ daemon });
  });

  it.for([
    ['another program', '<html>'],
    ['a program that answers null', 'null'],
    ['another daemon', JSON.stringify({ daemon: { ...daemon, startedAt: '2027-01-05T15:00:00.000Z' } })],
  ])('does not take %s on a crashed daemon’s port for it', async ([, answer]) => {
    const { configPath, authorizations } = await addressOf(answer);
    expect((await findDaemon(configPath)).value).toBeNull();
    expect(authorizations).toEqual([undefined]);
  });

  it.runIf(process.platform !== 'win32')('keeps the token from other users', async () => {
    const { addressPath } = await addressOf('');
    expect((await stat(addressPath)).mode & 0o077).toBe(0);
  });
});
