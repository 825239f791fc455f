import { createInterface } from 'node:readline';
import { option, presetsCalledFor } from '@riskrail/rules';
import { err, ok, type Result } from 'neverthrow';
import type { z } from 'zod';
import { fail } from '../terminal/failure.js';
import { print, safeLine } from '../terminal/terminal.js';
import {
  BY_NAME,
  type Choices,
  type ChosenAccount,
  type Listing,
  presetNames,
  readAccounts,
  readNumber,
  readPreset,
  STARTER_DAILY_LOSS,
} from './choices.js';

/** Asks until the answer can be read. An empty answer is the offer. */
type Ask = <Value>(
  question: string,
  offer: string,
  read: (answer: string) => Result<Value, string>,
) => Promise<Value>;

/** What `preset: topstep` does with the name. A name that is not known, or omits the size, is left to it. */
function calledFor(name: string | null): string {
  const [first = 'none', ...others] = name === null ? [BY_NAME] : presetsCalledFor(name);
  return others.length > 0 ? BY_NAME : first;
}

async function askAccounts(
  ask: Ask,
  listing: Listing,
): Promise<Pick<Choices, 'accounts' | 'isEveryAccount'> & { readonly havePresets: boolean }> {
  const named = await ask('Which accounts should Riskrail guard? Give their ids or names', 'all', (answer) =>
    readAccounts(answer.toLowerCase() === 'all' ? '' : answer, listing),
  );
  const listed = listing?.map(({ id, name }) => ({ ref: id, name, preset: null })) ?? [];
  const candidates = named.length > 0 ? named : listed;
  if (candidates.length > 0) {
    print(`\nA preset holds a firm's limits and hours: ${presetNames.join(', ')}.`);
    print(`${BY_NAME} picks one by each account's name, and guesses the size of an Express Funded Account.`);
  }
  const accounts: ChosenAccount[] = [];
  let havePresets = candidates.length > 0;
  for (const account of candidates) {
    const offer = calledFor(account.name);
    const answer = await ask(`Preset for ${account.name ?? account.ref}`, offer, readPreset);
    // For an Express Funded Account, `100k` is its size.
    const preset = presetsCalledFor(account.name ?? '').find((each) => each === `${answer}-xfa`) ?? answer;
    const isByName = preset === offer || preset === BY_NAME;
    havePresets &&= (isByName ? offer : preset) !== 'none';
    accounts.push({ ...account, preset: isByName ? null : preset });
  }
  return { accounts, isEveryAccount: named.length === 0, havePresets };
}

async function askAll(ask: Ask, listing: Listing): Promise<Choices> {
  const { havePresets, ...accounts } = await askAccounts(ask, listing);
  const unset = havePresets ? 'preset' : 'none';
  const askLimit = (question: string, offer: string, schema: z.ZodType<number>): Promise<number | null> =>
    ask(question, offer, (answer) =>
      answer.toLowerCase() === unset ? ok(null) : readNumber(schema, answer),
    );

  print();
  const lossQuestion = 'After losing how many dollars should your day end?';
  const dailyLoss = havePresets
    ? await askLimit(lossQuestion, unset, option.loss)
    : await ask(lossQuestion, String(STARTER_DAILY_LOSS), (answer) => readNumber(option.loss, answer));
  const maxContracts = await askLimit(
    'How many contracts may you hold at once? Under a preset, 10 micros count as one',
    unset,
    option.count,
  );
  const enforce = await ask(
    'Close positions when a rule breaks? With no, Riskrail only reports',
    'yes',
    (answer) => {
      const parsed = option.boolean.safeParse(answer);
      return parsed.success ? ok(parsed.data) : err('Answer yes or no.');
    },
  );
  return { ...accounts, preset: BY_NAME, dailyLoss, maxContracts, observe: !enforce };
}

export async function askChoices(listing: Listing): Promise<Choices> {
  const reader = createInterface({ input: process.stdin, output: process.stdout });
  const lines = reader[Symbol.asyncIterator]();
  let isOpen = true;
  reader.once('close', () => {
    isOpen = false;
  });
  const ask: Ask = async (question, offer, read) => {
    for (;;) {
      reader.setPrompt(`${safeLine(question)} [${offer}]: `);
      // Answers typed ahead outlast the input's end, after which newer versions of Node refuse to prompt.
      if (isOpen) reader.prompt();
      const line = await lines.next();
      if (line.done) fail('\nCancelled. No config was written.');
      const answer = read(line.value.trim() || offer);
      if (answer.isOk()) return answer.value;
      print(`  ${safeLine(answer.error)}`);
    }
  };
  try {
    print('Press Enter to take the answer in brackets.\n');
    return await askAll(ask, listing);
  } finally {
    reader.close();
  }
}
