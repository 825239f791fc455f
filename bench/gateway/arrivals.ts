/** Stamps each close and cancel as a gateway in this process answers it. */
import { subscribe } from 'node:diagnostics_channel';
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Simulator } from '@riskrail/simulator';

const EXIT_CALL = /Position\/closeContract|Order\/cancel/;
const listenersByPort = new Map<number | undefined, () => void>();

subscribe('http.server.request.start', (message) => {
  const { request, response } = message as { request: IncomingMessage; response: ServerResponse };
  const hear = listenersByPort.get(request.socket.localPort);
  if (hear && EXIT_CALL.test(request.url ?? '')) response.once('prefinish', hear);
});

/** Resolves to the moment at which the gateway has served this many more closes and cancels. */
export function exitsServed(gateway: Simulator, count: number): Promise<number> {
  let missing = count;
  return new Promise((resolve) => {
    listenersByPort.set(Number(new URL(gateway.apiUrl).port), () => {
      if (--missing === 0) resolve(performance.now());
    });
  });
}
