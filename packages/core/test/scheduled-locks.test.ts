import { expect, it } from 'vitest';
import { HOUR, loaded, lockout, MINUTE, observing, rule, START } from './account.js';
import { MNQ } from './book.js';

const closing = (lock) => rule('hours', ({ now }) => now >= START + MINUTE && { goals: [lock] });
const SESSION_END = lockout(START + HOUR, { standing: true });

it.for([
  ['a flat account at the end of its hours', closing(SESSION_END), 0, ['info', 'info']],
  ['the same, observed', observing(closing(SESSION_END)), 0, ['info']],
  ['a position that it closes', closing(SESSION_END), 1, ['critical', 'warning', 'warning']],
  ['a limit reached while flat', closing(lockout(START + HOUR)), 0, ['critical', 'warning']],
  ['a lock with no end', closing(lockout(null, { standing: true })), 0, ['critical', 'warning']],
])('the severity of a lock: %s', ([, each, size, severities]) => {
  const account = loaded([each]);
  if (size > 0) account.trade(MNQ, size);
  account.events = [];
  const told = account.wait(MINUTE).events.filter(({ type }) => /^(rule|lock|enforcement)\./.test(type));
  expect(told.map(({ severity }) => severity)).toEqual(severities);
});
