/** A market hub that writes ready-made frames. The simulator builds each quote, and would be what is measured. */
import { once } from 'node:events';
import type { AddressInfo, Socket } from 'node:net';
import { WebSocketServer } from 'ws';
import { calmPrice } from '../scenario.js';
import { clock } from './guarded-login.js';
import { quoteMessage, RECORD_SEPARATOR } from './quote-message.js';

const QUOTES_PER_WRITE = 1_000;
const PING_EVERY_MS = 5_000;

export interface FloodHub {
  readonly url: string;
  readonly isSubscribed: () => boolean;
  /** Sends harmless quotes, a thousand at a time, as fast as the client takes them. */
  flood(count: number): Promise<void>;
  send(price: number): void;
  stop(): void;
}

/** One unmasked WebSocket text frame, for a message of 126 to 65,535 bytes. */
function frameOf(message: string): Buffer {
  const payload = Buffer.from(message);
  return Buffer.concat([Buffer.from([0x81, 126, payload.length >> 8, payload.length & 0xff]), payload]);
}

export async function startFloodHub(): Promise<FloodHub> {
  const server = new WebSocketServer({ host: '127.0.0.1', port: 0 });
  let subscriber: Socket | null = null;
  server.on('connection', (client, { socket }) => {
    const send = (message: object): void => client.send(JSON.stringify(message) + RECORD_SEPARATOR);
    setInterval(() => send({ type: 6 }), PING_EVERY_MS).unref();
    client.on('message', (data) => {
      for (const record of data.toString().split(RECORD_SEPARATOR).slice(0, -1)) {
        const { protocol, invocationId, target } = JSON.parse(record);
        if (protocol) send({});
        if (!invocationId) continue;
        send({ type: 3, invocationId, result: null });
        subscriber = target === 'SubscribeContractQuotes' ? socket : null;
      }
    });
  });
  await once(server, 'listening');

  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}/hubs/market`,
    isSubscribed: () => subscriber !== null,
    async flood(count) {
      const socket = subscriber;
      if (!socket) throw new Error('No client has subscribed to the flood');
      const at = clock.now();
      const frames = Array.from({ length: QUOTES_PER_WRITE }, (_, index) =>
        frameOf(quoteMessage(calmPrice(index), at)),
      );
      const block = Buffer.concat(frames);
      for (let sent = 0; sent < count; sent += QUOTES_PER_WRITE) {
        if (!socket.write(block)) await once(socket, 'drain');
      }
    },
    send: (price) => void subscriber?.write(frameOf(quoteMessage(price, clock.now()))),
    stop: () => server.close(),
  };
}
