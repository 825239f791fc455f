import { fakeClock } from '@riskrail/core';
import { expect, it } from 'vitest';
import { withinDeadline } from '../src/time-limit.js';

it('names the cure for a certificate that is not trusted', async () => {
  const cause = Object.assign(new Error('self-signed'), { code: 'SELF_SIGNED_CERT_IN_CHAIN' });
  const attempt = () => Promise.reject(new TypeError('fetch failed', { cause }));
  expect((await withinDeadline(attempt, fakeClock(0)))?.message).toMatch(/antivirus.*NODE_EXTRA_CA_CERTS/);
});
