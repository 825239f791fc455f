import { createInterface } from 'node:readline';
import { Writable } from 'node:stream';
import { fail, failUsage } from './failure.js';

const MAX_PIPED_BYTES = 16_384;

/**
 * Asks each question without showing the answer. When stdin is no terminal, the answers are its first lines, so that a
 * secret never has to be an argument, which other programs and the shell's history can see.
 */
export async function askSecrets(questions: readonly string[]): Promise<string[]> {
  const answers = process.stdin.isTTY ? await askAtTerminal(questions) : await readPiped(questions.length);
  if (answers.length < questions.length) failUsage(`No answer came to "${questions[answers.length]}".`);
  return answers;
}

async function askAtTerminal(questions: readonly string[]): Promise<string[]> {
  const unseen = new Writable({ write: (_chunk, _encoding, done) => done() });
  const reader = createInterface({ input: process.stdin, output: unseen, terminal: true, historySize: 0 });
  const lines = reader[Symbol.asyncIterator]();
  const answers: string[] = [];
  try {
    for (const question of questions) {
      process.stderr.write(`${question}: `);
      const line = await lines.next();
      process.stderr.write('\n');
      if (line.done) fail('Cancelled.');
      answers.push(line.value);
    }
    return answers;
  } finally {
    reader.close();
  }
}

async function readPiped(count: number): Promise<string[]> {
  let text = '';
  for await (const chunk of process.stdin.setEncoding('utf8')) {
    text += chunk;
    if (text.length > MAX_PIPED_BYTES) failUsage('The input is too long to be a passphrase.');
    if (text.split('\n').length > count) break;
  }
  // PowerShell starts what it pipes with a byte order mark.
  const lines = text.replace(/^\ufeff/, '').split(/\r?\n/);
  return (lines.at(-1) === '' ? lines.slice(0, -1) : lines).slice(0, count);
}
