/** Stamps each close and cancel as it reaches a gateway in this process, and again as its reply leaves. */
import { subscribe } from 'node:diagnostics_channel';
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import type { Simulator } from '@riskrail/simulator';

export interface Exit {
  readonly call: string;
  readonly receivedMs: number;
  readonly servedMs: number;
  /** It came on a connection that had carried a request before. */
  readonly wasWarm: boolean;
}

const EXIT_CALL = /Position\/closeContract|Order\/cancel/;
const usedSockets = new WeakSet<Socket>();
const listenersByPort = new Map<number | undefined, (exit: Exit) => void>();

subscribe('http.server.request.start', (message) => {
  const receivedMs = performance.now();
  const { request, response } = message as { request: IncomingMessage; response: ServerResponse };
  const { socket, url = '' } = request;
  const wasWarm = usedSockets.has(socket);
  usedSockets.add(socket);
  const call = EXIT_CALL.exec(url)?.[0];
  if (!call) return;
  const hear = listenersByPort.get(socket.localPort);
  response.once('prefinish', () => hear?.({ call, receivedMs, servedMs: performance.now(), wasWarm }));
});

/** Resolves once the gateway has served this many more closes and cancels. */
export function nextExits(gateway: Simulator, count: number): Promise<Exit[]> {
  const port = Number(new URL(gateway.apiUrl).port);
  const exits: Exit[] = [];
  return new Promise((resolve) => {
    listenersByPort.set(port, (exit) => {
      if (exits.push(exit) < count) return;
      listenersByPort.delete(port);
      resolve(exits.slice());
    });
  });
}
