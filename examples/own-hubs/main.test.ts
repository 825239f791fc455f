import { expect, it, vi } from 'vitest';

it("closes a losing position on the rows of the bot's own connections", async () => {
  const log = vi.spyOn(console, 'log').mockImplementation(() => {});
  await import('./main.js');
  expect(log.mock.calls.join('\n')).toMatch(/\$400\.00.*Position: 0\. The bot's hubs are up and up\./s);
});
