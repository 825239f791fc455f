import { EventEmitter } from 'node:events';
import { negotiation, record, SignalRConnection, tokenOf } from '@riskrail/signalr-server';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';

const HANDSHAKE = record({ protocol: 'json', version: 1 });

class FakeSocket extends EventEmitter {
  OPEN = 1;
  readyState = 1;
  bufferedAmount = 0;
  ending = null;
  sent = [];
  send(text) {
    this.sent.push(JSON.parse(text.slice(0, -1)));
  }
  close() {
    this.readyState = 2;
    this.ending ??= 'closed';
  }
  terminate() {
    this.readyState = 2;
    this.ending ??= 'cut';
  }
}

function connect(options = {}) {
  const socket = new FakeSocket();
  const calls = [];
  const methods = {
    SubscribeOrders: (args) => (calls.push(args) > 0 && args[0] === 0 ? 'No such account.' : null),
  };
  const connection = new SignalRConnection(socket, {
    methods,
    maxBacklogBytes: 100,
    onReady() {},
    ...options,
  });
  const receive = (...frames) => {
    for (const frame of frames) socket.emit('message', Buffer.from(frame));
  };
  return { socket, connection, calls, receive };
}

const invoke = (target, args, more = {}) =>
  record({ type: 1, invocationId: '7', target, arguments: args, ...more });

describe('a connection', () => {
  it('takes what signalrcore sends, and method names in any letter case', () => {
    const { socket, calls, receive } = connect();
    receive(record({ protocol: 'json', version: 0 }), invoke('sUBSCRIBEorders', [101], { headers: {} }));
    expect(calls).toEqual([[101]]);
    expect(socket.sent).toEqual([{}, { type: 3, invocationId: '7', result: null }]);
  });

  it.each([
    [invoke('SubscribeOrders', [0]), 'No such account.'],
    [invoke('constructor', []), "This hub has no method 'constructor'."],
    [invoke('SubscribeOrders', [101], { type: 4 }), 'This hub has no streams.'],
  ])('answers %s with an error, and stays open', (message, error) => {
    const { socket, receive } = connect();
    receive(HANDSHAKE, message);
    expect(socket.sent.at(-1)).toEqual({ type: 3, invocationId: '7', error });
    expect(socket.ending).toBe(null);
  });

  it('closes on a message that never ends, and cuts a client that does not read', () => {
    const endless = connect();
    endless.receive(HANDSHAKE, 'x'.repeat(20_000), 'x'.repeat(20_000));
    expect(endless.socket.sent.at(-1)).toEqual({ type: 7, error: 'A message may have 32768 bytes at most.' });

    const stalled = connect();
    stalled.socket.bufferedAmount = 101;
    stalled.connection.ping();
    expect([stalled.socket.ending, stalled.socket.sent]).toEqual(['cut', []]);
  });

  it('does no more work once it is dropped in the middle of a frame', () => {
    let inputs = 0;
    const { connection, calls, receive } = connect({ onInput: () => ++inputs > 3 && connection.drop() });
    receive(HANDSHAKE + invoke('SubscribeOrders', [101]).repeat(100));
    expect(calls).toHaveLength(2);
  });

  it('reads the same messages however the frames cut them', () => {
    const text = HANDSHAKE + [1, 2, 3].map((id) => invoke('SubscribeOrders', [id])).join(record({ type: 6 }));
    fc.assert(
      fc.property(fc.array(fc.nat(text.length)), (places) => {
        const cuts = [0, ...places.sort((one, other) => one - other)];
        const { calls, receive } = connect();
        receive(...cuts.map((from, index) => text.slice(from, cuts[index + 1])));
        expect(calls).toEqual([[1], [2], [3]]);
      }),
      { seed: 18 },
    );
  });

  it('never throws, and says why whenever it closes', () => {
    const field = fc.jsonValue({ maxDepth: 2 });
    const message = fc.record(
      {
        type: fc.oneof(
          fc.integer({ min: 0, max: 6 }),
          field.filter((value) => value !== 7),
        ),
        invocationId: fc.oneof(fc.string(), field),
        target: fc.oneof(fc.constantFrom('SubscribeOrders', '__proto__', 'toString'), field),
        arguments: fc.oneof(fc.array(field), field),
      },
      { requiredKeys: [] },
    );
    const frame = fc.oneof(
      message.map(record),
      field.map(record),
      fc.string({ unit: 'binary' }),
      fc.uint8Array(),
    );
    fc.assert(
      fc.property(fc.boolean(), fc.array(frame, { maxLength: 5 }), (shakesHands, frames) => {
        const { socket, receive } = connect();
        receive(...(shakesHands ? [HANDSHAKE] : []), ...frames);
        const goodbyes = socket.sent.filter(({ type, error }) => error && type !== 3);
        expect(goodbyes).toHaveLength(socket.ending ? 1 : 0);
      }),
      { seed: 18, numRuns: 500 },
    );
  });
});

it.each([
  [{ url: '/hubs/user?id=1&access_token=a.b', headers: { authorization: 'Bearer other' } }, 'a.b'],
  [{ url: '/hubs/user?access_token=', headers: { authorization: 'bearer a.b' } }, 'a.b'],
  [{ url: '/hubs/user', headers: { authorization: 'Basic a.b' } }, ''],
])('finds the token of %j', (request, token) => {
  expect(tokenOf(request)).toBe(token);
});

it('gives each negotiation an id of its own', () => {
  expect(negotiation().connectionId).not.toBe(negotiation().connectionId);
});
