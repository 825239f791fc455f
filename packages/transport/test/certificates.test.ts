import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { createServer } from 'node:https';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { findProgram } from '../../riskrail/test/find-program.js';
import { rig, until } from './rig.js';

const openssl = findProgram({ title: 'OpenSSL', variable: 'OPENSSL_PATH', commands: ['openssl'] });

/** A server with a certificate that nobody has signed. */
async function startUntrusted() {
  const folder = mkdtempSync(join(tmpdir(), 'riskrail-tls-'));
  const request =
    'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -subj /CN=antivirus -keyout key -out cert';
  execFileSync(openssl, request.split(' '), { cwd: folder, stdio: 'ignore' });
  const server = createServer({
    key: readFileSync(join(folder, 'key')),
    cert: readFileSync(join(folder, 'cert')),
  });
  rmSync(folder, { recursive: true });
  onTestFinished(() => void server.close());
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return `https://127.0.0.1:${server.address().port}`;
}

test.skipIf(!openssl)(
  'a certificate that is not trusted is named, with its cure, on REST and on a hub',
  async () => {
    const url = await startUntrusted();
    const advice = expect.stringMatching(/antivirus.*NODE_EXTRA_CA_CERTS.*SELF_SIGNED/);
    const { client } = await rig({ apiUrl: url });
    expect((await client.rest.auth.login())._unsafeUnwrapErr()).toMatchObject({
      code: 'network',
      message: advice,
    });

    const { connect, reports } = await rig({ userHubUrl: `${url}/hubs/user` });
    await connect();
    await until(() => reports('user').length > 0);
    expect(reports('user')[0].reason).toEqual(advice);
  },
);
