import { expect, it } from 'vitest';
import { startDesk } from './desk.js';

it('does not claim to guard without the streams while the gateway cannot be reached', async () => {
  const { faults, pass, account } = await startDesk();
  faults.networkDown();
  await pass(6_000);
  expect(account()).toMatchObject({
    protection: 'offline',
    protectionReasons: [expect.stringContaining('Requests to the gateway are failing')],
  });
});
