/** The daemon as `riskrail run` starts it, but for its clock's time of day and the terminal. */
import { type Credentials, type Daemon, loadConfig, startDaemon } from '@riskrail/daemon';
import { serve } from '../child-process.js';
import { shiftedClock } from '../scenario.js';

const daemons: Daemon[] = [];

interface Start {
  readonly configPath: string;
  readonly credentials: Credentials;
  readonly offsetMs: number;
}

const functions = {
  /** Resolves to why it could not start, or to null. Each call starts one more daemon. */
  async start({ configPath, credentials, offsetMs }: Start): Promise<string | null> {
    const config = await loadConfig(configPath);
    if (config.isErr()) return config.error.message;
    const started = await startDaemon({ config: config.value, credentials, clock: shiftedClock(offsetMs) });
    if (started.isErr()) return started.error.message;
    daemons.push(started.value);
    return null;
  },

  /** Whether it is fully guarding this many positions, each with a price, and has nothing left to enforce. */
  holds(count: number): boolean {
    const accounts = daemons.flatMap(({ controls }) => controls.status().accounts);
    const positions = accounts.flatMap((account) => account.positions);
    return (
      accounts.every(({ protection, enforcing }) => protection === 'full' && enforcing.length === 0) &&
      positions.length === count &&
      positions.every(({ unrealizedPnl }) => unrealizedPnl !== null)
    );
  },

  async quotesJudged(): Promise<number> {
    const metrics = (await daemons[0]?.controls.metrics()) ?? '';
    return Number(/^riskrail_quotes_total (\d+)$/m.exec(metrics)?.[1]);
  },

  residentBytes: (): number => process.memoryUsage.rss(),

  async stop(): Promise<void> {
    await Promise.all(daemons.map((daemon) => daemon.stop()));
  },
};

export type DaemonProcess = typeof functions;
serve(functions);
