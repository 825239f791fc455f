import type { AuditQuery } from '../adapter.js';
import { assertSame, type Check } from './check.js';
import { ACCOUNT, batch, entry, NOON, OTHER_ACCOUNT } from './samples.js';

/** Neither the ids nor the times are in the order of writing. */
const TRAIL = [
  entry('e', { at: NOON + 2 }),
  entry('b', { at: NOON, accountId: OTHER_ACCOUNT }),
  entry('d', { at: NOON + 1, type: 'system.error' }),
  entry('a', { at: NOON + 3, type: 'system.error', accountId: null }),
  entry('c', { at: NOON + 1 }),
];

/** Each query comes with the ids that it must find, one letter each. */
function finds(...cases: [AuditQuery, string][]): Check {
  return async (adapter) => {
    await adapter.write(batch({ audit: TRAIL.slice(0, 3) }));
    await adapter.write(batch({ audit: TRAIL.slice(3) }));
    for (const [query, ids] of cases) {
      const found = await adapter.readAudit(query);
      assertSame({ query, ids: found.map(({ id }) => id).join('') }, { query, ids });
    }
  };
}

export const auditChecks: Record<string, Check> = {
  'reads the audit trail in the order of writing': finds([{}, 'ebdac']),

  'filters the audit trail by account, type and time': finds(
    [{ accountId: ACCOUNT }, 'edc'],
    [{ accountId: OTHER_ACCOUNT }, 'b'],
    [{ accountId: 0 }, ''],
    [{ types: ['system.error'] }, 'da'],
    [{ types: ['system.error', 'anomaly.detected'] }, 'ebdac'],
    [{ types: [] }, ''],
    [{ since: NOON + 2 }, 'ea'],
    [{ until: NOON + 2 }, 'bdc'],
    [{ until: 0 }, ''],
    [{ accountId: ACCOUNT, types: ['anomaly.detected'], since: NOON + 1, until: NOON + 2 }, 'c'],
  ),

  'limits the audit trail to the newest entries that match': finds(
    [{ limit: 2 }, 'ac'],
    [{ limit: 2, accountId: ACCOUNT }, 'dc'],
    [{ limit: 6 }, 'ebdac'],
    [{ limit: 0 }, ''],
  ),

  async 'never changes or repeats an audit entry'(adapter) {
    const changed = { message: 'Changed.' };
    await adapter.write(batch({ audit: [entry('a'), entry('b'), entry('a', changed)] }));
    await adapter.write(batch({ audit: [entry('c'), entry('a', changed), entry('d')] }));
    assertSame(await adapter.readAudit({}), [entry('a'), entry('b'), entry('c'), entry('d')]);
  },
};
