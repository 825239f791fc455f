/** Stands in for the internet between a client and the gateway. */
import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';
import type { GatewayUrls } from '../scenario.js';

const ONE_WAY_MS = 30;

function relay(from: Socket, to: Socket): void {
  from.on('data', (chunk) => setTimeout(() => to.write(chunk), ONE_WAY_MS));
  from.on('close', () => setTimeout(() => to.destroy(), ONE_WAY_MS));
  // A reset is followed by 'close'.
  from.on('error', () => {});
}

/** The gateway's URLs through a relay that delays every byte, and charges a new connection its round trip. */
export async function slowLinkTo(gateway: GatewayUrls): Promise<GatewayUrls> {
  const { hostname, port } = new URL(gateway.apiUrl);
  const server = createServer({ noDelay: true, pauseOnConnect: true }, (client) => {
    const upstream = connect({ host: hostname, port: Number(port), noDelay: true });
    relay(client, upstream);
    relay(upstream, client);
    setTimeout(() => client.resume(), 2 * ONE_WAY_MS);
  });
  await once(server.listen(0, hostname).unref(), 'listening');

  const relayed = (url: string): string =>
    url.replace(`:${port}`, `:${(server.address() as AddressInfo).port}`);
  return {
    apiUrl: relayed(gateway.apiUrl),
    userHubUrl: relayed(gateway.userHubUrl),
    marketHubUrl: relayed(gateway.marketHubUrl),
  };
}
