import { expect, it } from 'vitest';
import { Anonymizer } from '../src/logs/anonymizer.js';

it('removes names, ids and tokens, and keeps what links records and what a bug report needs', () => {
  const market = {
    contractId: 'CON.F.US.MNQ.H27',
    creationTimestamp: '2027-01-04T15:00:00+00:00',
    price: 21_000.25,
  };
  const cleaned = new Anonymizer().clean({
    account: { id: 7_654_321, name: '50KTC-V2-1234', canTrade: true, ownerMail: 'me@example.com' },
    order: { id: 3_348_158_587, accountId: 7_654_321, customTag: 'my-bot', parentOrderId: null, ...market },
    arguments: [7_654_321, 'CON.F.US.MNQ.H27'],
    newToken: 'eyJhbGciOi',
    errorMessage: 'Account 50KTC-V2-1234 is locked.',
  });
  expect(cleaned).toEqual({
    account: { id: 1, name: 'text-1', canTrade: true, ownerMail: 'text-2' },
    order: { id: 2, accountId: 1, customTag: 'text-3', parentOrderId: null, ...market },
    arguments: [1, 'CON.F.US.MNQ.H27'],
    newToken: '[removed]',
    errorMessage: 'Account * is locked.',
  });
});
