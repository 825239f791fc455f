import { once } from 'node:events';
import { createServer, type Server } from 'node:net';
import { type Failure, messageOf } from '@riskrail/core';
import { err, ok, type Result } from 'neverthrow';

export const HOST = '127.0.0.1';

export type BotPortError = Failure<'port_in_use' | 'cannot_listen'>;

export async function listenOn(server: Server, port: number): Promise<Result<void, BotPortError>> {
  try {
    await once(server.listen(port, HOST), 'listening');
    return ok();
  } catch (thrown) {
    const isTaken = thrown instanceof Error && 'code' in thrown && thrown.code === 'EADDRINUSE';
    const cause = isTaken ? 'another program is using it' : messageOf(thrown);
    return err({
      code: isTaken ? 'port_in_use' : 'cannot_listen',
      message: `The bot gateway cannot have port ${port}: ${cause}. Free it, or set bot_gateway.port to another.`,
      retrySafe: true,
    });
  }
}

/** Whether a bot gateway could have this port now. */
export async function checkBotPort(port: number): Promise<Result<void, BotPortError>> {
  const server = createServer((socket) => socket.destroy());
  const listening = await listenOn(server, port);
  await new Promise((resolve) => server.close(resolve));
  return listening;
}
