import { describe, expect, it } from 'vitest';
import { type Account, cooldown, loaded, MINUTE, SECOND } from './account.js';
import { MNQ } from './book.js';

/** Opens a position whose row is stamped this far from our clock. */
function open(account: Account, offsetMs: number) {
  const rows = account.book
    .trade(MNQ, 2, 21000)
    .map((row) =>
      row.type === 'position.updated'
        ? { ...row, position: { ...row.position, openedAt: account.now + offsetMs } }
        : row,
    );
  return account.send(...rows);
}

describe("with the gateway's clock apart from ours", () => {
  it.each([8 * SECOND, -8 * SECOND])('a position seen to open is held from now (%d ms)', (offsetMs) => {
    const account = open(loaded(), offsetMs);
    expect(account.position(MNQ)?.heldSince).toBe(account.now);
  });

  it('a position whose opening was missed long ago keeps its stamp', () => {
    const account = open(loaded(), -MINUTE);
    expect(account.position(MNQ)?.heldSince).toBe(account.now - MINUTE);
  });

  it('a cooldown keeps a position that is stamped after its start', () => {
    const account = open(loaded(), 8 * SECOND);
    expect(account.impose(cooldown(null)).wait(SECOND).state.tasks).toEqual([]);
  });
});
