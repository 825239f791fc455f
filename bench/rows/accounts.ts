import { figure, interleaved, note, perSecond, verdict } from '../figures.js';
import { type Desk, openDesk } from '../in-process/desk.js';
import { MNQ } from '../scenario.js';

const MES = 'CON.F.US.MES.H27';
const JUDGED_PER_ROUND = 300_000;
const ROUNDS = 5;
/** The allowance for noise and for the processor's caches within which a cost counts as linear. */
const LINEAR = { atMost: 1.5 };

/** Every account holds a position: the first `holders` in the quoted contract, the rest in another. */
function deskOf(accounts: number, holders: number): Promise<Desk> {
  const accountIds = Array.from({ length: accounts }, (_, index) => index + 1);
  return openDesk({
    accountIds,
    prepare(broker) {
      for (const id of accountIds) broker.enter(id, id <= holders ? MNQ : MES);
    },
  });
}

/** The desks take turns to exist, as each one's ticks would otherwise count against the others. */
async function microsecondsPerQuote(accounts: number, holders: number): Promise<number> {
  const desk = await deskOf(accounts, holders);
  const quotes = JUDGED_PER_ROUND / holders;
  // The first quotes set each account's peaks, which are stored.
  await desk.sendQuotes(50, holders);
  const rate = await perSecond(quotes, () => desk.sendQuotes(quotes, holders));
  await desk.breach(holders).then(desk.stop);
  return 1e6 / rate;
}

export async function run(): Promise<void> {
  const costs = await interleaved(ROUNDS, {
    ten: () => microsecondsPerQuote(10, 10),
    hundred: () => microsecondsPerQuote(100, 100),
    thousand: () => microsecondsPerQuote(1_000, 1_000),
    tenOfThousand: () => microsecondsPerQuote(1_000, 10),
  });
  note('10 accounts hold the contract', `${figure(costs.ten)} µs a quote`);
  note('100 hold it', `${figure(costs.hundred)} µs a quote`);
  note('1,000 hold it', `${figure(costs.thousand)} µs a quote`);
  note('10 of 1,000 hold it', `${figure(costs.tenOfThousand)} µs a quote`);
  verdict('Cost for each holder, 100 against 10', costs.hundred / 10 / costs.ten, LINEAR);
  verdict('Cost for each holder, 1,000 against 10', costs.thousand / 100 / costs.ten, LINEAR);
  verdict('Cost with 990 more that do not hold it', costs.tenOfThousand / costs.ten, LINEAR);
}
