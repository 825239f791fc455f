/** A desk of one size. How V8 collects garbage depends on what it has seen, so sizes must not share a process. */
import { serve } from '../child-process.js';
import { perSecond } from '../figures.js';
import { openDesk } from '../in-process/desk.js';
import { MNQ } from '../scenario.js';

const MES = 'CON.F.US.MES.H27';
const JUDGEMENTS = 500_000;

const functions = {
  /** Every account holds a position: the first `holders` in the quoted contract, and the rest in another. */
  async microsecondsPerQuote({ accounts, holders }: { accounts: number; holders: number }): Promise<number> {
    const accountIds = Array.from({ length: accounts }, (_, index) => index + 1);
    const desk = await openDesk({
      accountIds,
      prepare(broker) {
        for (const id of accountIds) broker.enter(id, id <= holders ? MNQ : MES);
      },
    });
    const quotes = JUDGEMENTS / holders;
    await desk.sendQuotes(quotes / 2, holders);
    const rate = await perSecond(quotes, () => desk.sendQuotes(quotes, holders));
    await desk.breach(holders).then(desk.stop);
    return 1e6 / rate;
  },
};

export type ManyAccountsProcess = typeof functions;
serve(functions);
