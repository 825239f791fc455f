/** The least that could work: a raw WebSocket, one comparison, and requests on warm `node:http` connections. */
import { once } from 'node:events';
import { Agent, type RequestOptions, request } from 'node:http';
import { text } from 'node:stream/consumers';
import { WebSocket } from 'ws';
import { serve } from '../child-process.js';
import { RECORD_SEPARATOR } from '../gateway/quote-message.js';
import { BREACH_PRICE, MNQ } from '../scenario.js';

const WARM_UP_REQUESTS = 100;

interface Start {
  readonly apiUrl: string;
  readonly marketHubUrl: string;
  readonly userName: string;
  readonly apiKey: string;
}

export type Call = readonly [name: string, body: object];

const headers = { 'content-type': 'application/json', authorization: '' };
const gateway: RequestOptions = { method: 'POST', agent: new Agent({ keepAlive: true }), headers };
let exits: readonly Call[] = [];

function post([name, body]: Call): Promise<string> {
  return new Promise((resolve) => {
    const options = { ...gateway, path: `/api/${name}` };
    request(options, (response) => resolve(text(response))).end(JSON.stringify(body));
  });
}

const ping = (): Promise<string> => post(['Status/ping', {}]);

const functions = {
  async start({ apiUrl, marketHubUrl, userName, apiKey }: Start): Promise<void> {
    const { hostname, port } = new URL(apiUrl);
    Object.assign(gateway, { hostname, port });
    const { token } = JSON.parse(await post(['Auth/loginKey', { userName, apiKey }]));
    headers.authorization = `Bearer ${token}`;
    await Promise.all(Array.from({ length: WARM_UP_REQUESTS }, ping));

    const socket = new WebSocket(`${marketHubUrl}?access_token=${token}`);
    socket.on('message', (data) => {
      const message = JSON.parse(data.toString().slice(0, -1));
      if (message.arguments?.[1].lastPrice <= BREACH_PRICE) exits.forEach(post);
    });
    await once(socket, 'open');
    const subscribe = { type: 1, target: 'SubscribeContractQuotes', arguments: [MNQ] };
    for (const message of [{ protocol: 'json', version: 1 }, subscribe]) {
      socket.send(JSON.stringify(message) + RECORD_SEPARATOR);
    }
  },

  /** Sets what a breach sends, and opens a connection for each. */
  async arm(calls: readonly Call[]): Promise<void> {
    exits = calls;
    await Promise.all(calls.map(ping));
  },
};

export type RawClientProcess = typeof functions;
serve(functions);
