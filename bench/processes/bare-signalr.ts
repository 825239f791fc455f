/** A SignalR client whose handler only counts the quotes. */
import { HttpTransportType, HubConnectionBuilder, LogLevel } from '@microsoft/signalr';
import { serve } from '../child-process.js';
import { MNQ } from '../scenario.js';

let heard = 0;
let wanted = 0;
let onAllHeard = (): void => {};

const functions = {
  async start(url: string): Promise<void> {
    const connection = new HubConnectionBuilder()
      .withUrl(url, { transport: HttpTransportType.WebSockets, skipNegotiation: true })
      .configureLogging(LogLevel.None)
      .build();
    connection.on('GatewayQuote', () => {
      if (++heard === wanted) onAllHeard();
    });
    await connection.start();
    await connection.invoke('SubscribeContractQuotes', MNQ);
  },

  /** Resolves when it has heard this many since it started. */
  hear(total: number): Promise<void> {
    wanted = total;
    return new Promise((resolve) => {
      onAllHeard = resolve;
      if (heard >= total) resolve();
    });
  },
};

export type BareSignalrProcess = typeof functions;
serve(functions);
