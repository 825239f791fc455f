import { startChild } from '../child-process.js';
import { figure, interleaved, note, verdict } from '../figures.js';
import type { ManyAccountsProcess } from '../processes/many-accounts.js';

const ROUNDS = 3;
/** The allowance for noise and for the processor's caches within which a cost counts as linear. */
const LINEAR = { atMost: 1.5 };

async function microsecondsPerQuote(accounts: number, holders: number): Promise<number> {
  const desk = await startChild<ManyAccountsProcess>('many-accounts');
  const cost = await desk.call('microsecondsPerQuote', { accounts, holders });
  await desk.stop();
  return cost;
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
