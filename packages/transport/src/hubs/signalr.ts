import { HubConnection, JsonHubProtocol, NullLogger } from '@microsoft/signalr';
import type { WebSocket } from 'ws';

/** Silence is judged by the hub's watchdog, on the injected clock. */
const NEVER_MS = 2 ** 31 - 1;
const NORMAL_CLOSURE = 1000;

/** What a `HubConnection` needs underneath it. It sets the two callbacks. */
interface Carrier {
  readonly features: object;
  start(): Promise<void>;
  send(text: string): Promise<void>;
  stop(error?: Error): Promise<void>;
  onreceive?(data: unknown): void;
  onclose?(error?: Error): void;
}

interface Factory {
  create(carrier: Carrier, ...settings: unknown[]): HubConnection;
}

/**
 * SignalR's protocol on a socket of ours. Its builder would bring its own transport, which loads packages through a
 * `require` that no bundler can follow, so this calls the factory that the builder ends in.
 * @returns the connection, and the function that hands it a message
 */
export function signalROn(webSocket: WebSocket): [HubConnection, (data: unknown) => void] {
  let isOpen = false;
  function end(error?: Error): void {
    if (!isOpen) return;
    isOpen = false;
    carrier.onclose?.(error);
  }

  const carrier: Carrier = {
    features: {},
    start: () =>
      new Promise((resolve, reject) => {
        webSocket.on('open', () => {
          isOpen = true;
          resolve();
        });
        webSocket.on('close', (code, reason) => {
          const why = String(reason ?? '') || 'no reason given';
          const error = new Error(`WebSocket closed with status code: ${code} (${why}).`);
          reject(error);
          end(code === NORMAL_CLOSURE ? undefined : error);
        });
      }),
    send: async (text) => webSocket.send(text),
    stop: async (error) => end(error),
  };
  const factory = HubConnection as unknown as Factory;
  const protocol = new JsonHubProtocol();
  const connection = factory.create(carrier, NullLogger.instance, protocol, undefined, NEVER_MS, NEVER_MS);

  function receive(data: unknown): void {
    try {
      if (isOpen) carrier.onreceive?.(data);
    } catch (thrown) {
      end(thrown instanceof Error ? thrown : new Error(String(thrown)));
    }
  }
  return [connection, receive];
}
