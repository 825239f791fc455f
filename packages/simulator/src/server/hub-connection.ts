import { type ConnectionOptions, SignalRConnection } from '@riskrail/signalr-server';
import type { WebSocket } from 'ws';

/** A client this far behind is dropped, as a real server would drop it. */
const MAX_BACKLOG_BYTES = 64 * 1024 * 1024;

/** One client's socket, with its subscriptions and the fault that it is under. */
export class HubConnection extends SignalRConnection {
  readonly topics = new Set<string>();
  /** What a fault keeps from this client. */
  muted: 'nothing' | 'events' | 'everything' = 'nothing';

  constructor(socket: WebSocket, options: Pick<ConnectionOptions, 'methods' | 'onReady'>) {
    super(socket, { ...options, maxBacklogBytes: MAX_BACKLOG_BYTES });
  }

  sendEvent(text: string): void {
    if (this.muted === 'nothing') this.send(text);
  }

  override send(text: string): void {
    if (this.muted !== 'everything') super.send(text);
  }
}
