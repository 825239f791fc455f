/** The least that could work: a raw WebSocket, one comparison, and a request on a warm `node:http` connection. */
import { once } from 'node:events';
import { Agent, request } from 'node:http';
import { text } from 'node:stream/consumers';
import { WebSocket } from 'ws';
import { serve } from '../child-process.js';
import { ACCOUNT_ID, BREACH_PRICE, MNQ } from '../scenario.js';

const RECORD_SEPARATOR = '\u001e';
const WARM_UP_REQUESTS = 100;

interface Start {
  readonly apiUrl: string;
  readonly marketHubUrl: string;
  readonly userName: string;
  readonly apiKey: string;
}

const functions = {
  async start({ apiUrl, marketHubUrl, userName, apiKey }: Start): Promise<void> {
    const { hostname, port } = new URL(apiUrl);
    const agent = new Agent({ keepAlive: true });
    const headers = { 'content-type': 'application/json', authorization: '' };
    const post = (call: string, body: string): Promise<string> =>
      new Promise((resolve) => {
        const options = { hostname, port, path: `/api/${call}`, method: 'POST', agent, headers };
        request(options, (response) => resolve(text(response))).end(body);
      });

    const { token } = JSON.parse(await post('Auth/loginKey', JSON.stringify({ userName, apiKey })));
    headers.authorization = `Bearer ${token}`;
    for (let sent = 0; sent < WARM_UP_REQUESTS; sent++) await post('Status/ping', '{}');

    const close = JSON.stringify({ accountId: ACCOUNT_ID, contractId: MNQ });
    const socket = new WebSocket(`${marketHubUrl}?access_token=${token}`);
    socket.on('message', (data) => {
      const message = JSON.parse(data.toString().slice(0, -1));
      if (message.arguments?.[1].lastPrice <= BREACH_PRICE) void post('Position/closeContract', close);
    });
    await once(socket, 'open');
    const subscribe = { type: 1, target: 'SubscribeContractQuotes', arguments: [MNQ] };
    for (const message of [{ protocol: 'json', version: 1 }, subscribe]) {
      socket.send(JSON.stringify(message) + RECORD_SEPARATOR);
    }
  },
};

export type RawClientProcess = typeof functions;
serve(functions);
