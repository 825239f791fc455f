import { expect, it, vi } from 'vitest';

it("trades two days of bars under the preset's hours", async () => {
  const log = vi.spyOn(console, 'log').mockImplementation(() => {});
  const error = vi.spyOn(console, 'error');
  process.argv[2] = '2';
  await import('./main.js');
  expect(log.mock.calls.join('\n')).toMatch(
    /^2640 bars.*breaches of session_block_outside.*\d+ entries.*Final balance/s,
  );
  expect(error).not.toHaveBeenCalled();
});
