import { afterEach, describe, expect, it, vi } from 'vitest';
import { runCli } from '../src/index.js';

async function riskrail(...args) {
  const written = [];
  for (const stream of [process.stdout, process.stderr]) {
    vi.spyOn(stream, 'write').mockImplementation((text) => written.push(text) > 0);
    vi.spyOn(stream, 'on').mockReturnThis();
  }
  return { code: await runCli(args), output: written.join('') };
}

afterEach(() => void vi.restoreAllMocks());

describe('usage', () => {
  const commands =
    'run status check doctor init demo simulate lock unlock flatten history replay passphrase confirm apply';

  it.for(commands.split(' '))('%s takes --config', async (name) => {
    expect(await riskrail(name, '--help')).toEqual({
      code: 0,
      output: expect.stringContaining('--config <file>'),
    });
  });

  it.for([
    [[], 'Usage: riskrail'],
    [['stats'], 'Did you mean status?'],
    [['lock', '101'], '--for 30m, or --today'],
    [['lock', '101', '--for', '1h', '--today'], 'cannot be used with'],
    [['lock', '101', '--for', '0s'], 'at least a second'],
    [['flatten', '101', '102'], 'too many arguments'],
    [['history', '--limit', '-1'], 'whole number'],
    [['simulate', '--port', '70000'], 'whole number'],
    [['doctor', '--record', 'unused.jsonl', '--for', '1h'], 'at most 10 minutes'],
    [['status', '--config', 'no-such-folder/riskrail.yaml'], 'no-such-folder'],
    [['--config', 'no-such-folder/riskrail.yaml', 'status'], 'no-such-folder'],
    [['flatten'], 'riskrail flatten --help'],
  ])('ends %j with exit code 2', async ([args, cause]) => {
    expect(await riskrail(...args)).toEqual({ code: 2, output: expect.stringContaining(cause) });
  });
});
