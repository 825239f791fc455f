import { describe, expect, it } from 'vitest';
import { atMost, HOUR, loaded, SECOND } from './account.js';
import { MNQ } from './book.js';

describe('a verdict that needs a fresh read', () => {
  const waiting = (confirm: number[]) => loaded([atMost(2, { confirm })]).wait(SECOND);
  const peer = (readAt: number) => ({
    type: 'peers.updated' as const,
    peers: [{ id: 102, name: '', positions: [], readAt }],
  });

  it('waits for one that began after it', () => {
    const account = waiting([101]);
    const old = account.beginRead();
    expect(account.trade(MNQ, 3).send(old).wait(SECOND).state.tasks).toEqual([]);
    expect(account.told('rule.violated')).toEqual([]);
    expect(account.read().state.tasks).toHaveLength(1);
    expect(account.state.ledger.confirming).toEqual({});
  });

  it.each([
    [50, 1],
    [700, 0],
  ])('that a read of %i ms raises is answered by that read %i times', (tookMs, tasks) => {
    const account = waiting([101]);
    account.book.trade(MNQ, 3, 21000);
    const read = account.beginRead();
    account.clock.jump(tookMs);
    expect(account.send(read).state.tasks).toHaveLength(tasks);
    expect(account.read().state.tasks).toHaveLength(1);
  });

  it('is dropped when the read shows otherwise', () => {
    const account = waiting([101]).trade(MNQ, 3);
    account.book.trade(MNQ, -1, 21000);
    expect(account.read().state).toMatchObject({ tasks: [] });
    expect(account.state.ledger.confirming).toEqual({});
  });

  it('waits for every account that it names', () => {
    const account = waiting([101, 102]).trade(MNQ, 3).read();
    expect(account.send(peer(account.now - 1)).state.tasks).toEqual([]);
    expect(account.send(peer(account.now)).state.tasks).toHaveLength(1);
  });

  it('is not held up by a clock that is put back', () => {
    expect(waiting([101]).trade(MNQ, 3).wait(-HOUR).read().state.tasks).toHaveLength(1);
  });
});
