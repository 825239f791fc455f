import { describe, expect, it } from 'vitest';
import { type Happening, SECOND } from '../../core/test/account.js';
import { MNQ } from '../../core/test/book.js';
import { Guarded, IGNORED } from './guarded.js';

const MOST_LOST_NOTES = 50;

class Forgetful extends Guarded {
  lostNotes = 0;

  override send(...happenings: Happening[]) {
    const isLost = happenings[0]?.type === 'close.sent' && this.lostNotes++ < MOST_LOST_NOTES;
    return isLost ? this : super.send(...happenings);
  }
}

describe("a fault of Riskrail's own", () => {
  it('that keeps a close out of the state does not send it again within 2 s', async () => {
    const account = new Forgetful().trade(MNQ, 2).script(IGNORED).shrink(MNQ, 0);
    expect(await account.pass(1.9 * SECOND)).toEqual(['close all MNQ']);
    await account.pass(2 * SECOND);
    expect(account.book.sizeOf(MNQ)).toBe(0);
  });

  it('just after a close has left is reported, and the close is still followed', async () => {
    const account = new Guarded().trade(MNQ, 2);
    const faults: unknown[] = [];
    const bug = new Error('A bug');
    account.onFault = (thrown) => faults.push(thrown);
    const { run } = account.enforcer;
    let runs = 0;
    // The first run sends the close, the second comes with its note, and the third follows that.
    account.enforcer.run = function () {
      if (++runs === 3) throw bug;
      run.call(this);
    };
    account.shrink(MNQ, 0);
    expect(await account.pass(3 * SECOND)).toEqual(['close all MNQ']);
    expect([faults, account.state.tasks]).toEqual([[bug], []]);
  });
});
