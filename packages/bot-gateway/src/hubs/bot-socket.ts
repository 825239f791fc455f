import type { Clock } from '@riskrail/core';
import { type HubMethods, SignalRConnection } from '@riskrail/signalr-server';
import type { WebSocket } from 'ws';
import type { Pass } from '../access/keyring.js';
import { RecentCount } from '../access/recent-count.js';
import { LIMITS } from '../api/limits.js';

export const TOO_MANY_SUBSCRIPTIONS = `Riskrail: A socket may have ${LIMITS.subscriptionsPerSocket} subscriptions at most.`;

export interface SocketSetup {
  readonly pass: Pass;
  readonly clock: Clock;
  methodsFor(socket: BotSocket): HubMethods;
  /** Called when it is cut for its own fault. */
  onCut(reason: string): void;
}

/** One bot's socket to one hub. */
export class BotSocket {
  readonly pass: Pass;
  readonly connection: SignalRConnection;
  /** Each topic, and how to let go of it. */
  readonly subscriptions = new Map<string, () => void>();
  /** The handshake is done. */
  isReady = false;

  constructor(webSocket: WebSocket, { pass, clock, methodsFor, onCut }: SocketSetup) {
    const inputs = new RecentCount(clock, 1_000, LIMITS.messagesPerSecond);
    this.pass = pass;
    this.connection = new SignalRConnection(webSocket, {
      methods: methodsFor(this),
      maxBacklogBytes: LIMITS.backlogBytes,
      onReady: () => {
        this.isReady = true;
      },
      onInput: () => {
        if (inputs.admit() || webSocket.readyState !== webSocket.OPEN) return;
        this.connection.drop();
        onCut(`it sent more than ${LIMITS.messagesPerSecond} messages in a second`);
      },
      onStalled: () => onCut('it is not reading what it has subscribed to'),
    });
  }

  get isFull(): boolean {
    return this.subscriptions.size >= LIMITS.subscriptionsPerSocket;
  }

  unsubscribe(topic: string): null {
    this.subscriptions.get(topic)?.();
    this.subscriptions.delete(topic);
    return null;
  }
}
