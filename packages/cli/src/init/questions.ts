import { createInterface } from 'node:readline';
import { option } from '@riskrail/rules';
import { err, ok, type Result } from 'neverthrow';
import type { z } from 'zod';
import { fail } from '../terminal/failure.js';
import { print, safeLine } from '../terminal/terminal.js';
import {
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

/** Topstep starts a Combine's name with its size, as in `50KTC-…`. Other names do not tell. */
function likelyPreset(name: string | null): string {
  const size = /^(50|100|150)KTC/i.exec(name ?? '')?.[1];
  return size ? `topstep-${size}k` : 'none';
}

async function askAccounts(ask: Ask, listing: Listing): Promise<ChosenAccount[]> {
  const named = await ask('Which accounts should Riskrail guard? Give their ids or names', 'all', (answer) =>
    readAccounts(answer.toLowerCase() === 'all' ? '' : answer, listing),
  );
  const listed = listing?.map(({ id, name }) => ({ ref: id, name, preset: null })) ?? [];
  const candidates = named.length > 0 ? named : listed;
  if (candidates.length > 0) print(`\nA preset holds a firm's limits and hours: ${presetNames.join(', ')}.`);
  const accounts: ChosenAccount[] = [];
  for (const account of candidates) {
    const preset = await ask(
      `Preset for ${account.name ?? account.ref}`,
      likelyPreset(account.name),
      readPreset,
    );
    accounts.push({ ...account, preset });
  }
  // A file that names no account also guards those that are opened later.
  return named.length === 0 && accounts.every(({ preset }) => preset === null) ? [] : accounts;
}

async function askAll(ask: Ask, listing: Listing): Promise<Choices> {
  const accounts = await askAccounts(ask, listing);
  const havePresets = accounts.length > 0 && accounts.every(({ preset }) => preset !== null);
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
  const microsNote = accounts.some(({ preset }) => preset !== null)
    ? ' Under a preset, 10 micros count as one'
    : '';
  const maxContracts = await askLimit(
    `How many contracts may you hold at once?${microsNote}`,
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
  return { accounts, dailyLoss, maxContracts, observe: !enforce };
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
