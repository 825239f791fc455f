import type { Controls } from '@riskrail/daemon';
import type { AccountStatus } from '@riskrail/engine';
import type { Simulator } from '@riskrail/simulator';
import { fail } from '../terminal/failure.js';
import { pause } from '../terminal/interruption.js';
import { paint, print } from '../terminal/terminal.js';

const TRADER = 101;
const BYSTANDER = 102;
const MNQ = 'CON.F.US.MNQ.H27';
const MES = 'CON.F.US.MES.H27';

export const ACCOUNTS = [
  { id: TRADER, name: 'DEMO-COMBINE' },
  { id: BYSTANDER, name: 'DEMO-PRACTICE' },
];

export const RULES = `rules:
  daily_realized_loss: { limit: -500 }
  max_contracts: { limit: 5 }`;

const READING_MS = 1200;
const PRICE_STEPS = 8;
const PRICE_STEP_MS = 100;
const POLL_MS = 25;
const PATIENCE_MS = 20_000;

interface Stage {
  readonly simulator: Simulator;
  readonly controls: Controls;
  readonly dashboardUrl: string | null;
  readonly interrupted: AbortSignal;
}

/** Scripts the trader and the market. All that Riskrail does in reply is its own doing. */
export async function tellStory(stage: Stage): Promise<void> {
  const { trader, venue } = stage.simulator;
  const isLockedFlat = ({ locks, enforcing }: AccountStatus): boolean =>
    locks.length > 0 && enforcing.length === 0 && venue.isFlat(TRADER);

  await until(stage, () => stage.simulator.isSubscribed('SubscribeTrades', BYSTANDER));
  trader.buy(BYSTANDER, MES, 1);
  trader.sell(BYSTANDER, MES, 1, { type: 'stop', stopPrice: 5950 });
  venue.startRandomMarket({ contractIds: [MES] });
  await pause(READING_MS / 2, stage.interrupted);
  print(`\nDashboard: ${stage.dashboardUrl}`);

  await narrate(stage, '1. The trader buys 7 MNQ. The limit is 5.');
  trader.buy(TRADER, MNQ, 7);
  await until(stage, ({ enforcing }) => venue.positionSize(TRADER, MNQ) === 5 && enforcing.length === 0);

  await narrate(stage, '2. The market drops 42 points, and the trader sells at a loss.');
  await movePrice(stage, -42);
  trader.close(TRADER, MNQ);
  await until(stage, ({ realizedPnl }) => realizedPnl <= -400);

  await narrate(
    stage,
    '3. To win it back, the trader buys 4 more, with a stop. It drops again, and they sell half.',
  );
  trader.buy(TRADER, MNQ, 4);
  trader.sell(TRADER, MNQ, 4, { type: 'stop', stopPrice: 20_900 });
  await movePrice(stage, -20);
  trader.sell(TRADER, MNQ, 2);
  await until(stage, isLockedFlat);

  await narrate(stage, '4. Locked out, the trader tries one more trade.');
  trader.buy(TRADER, MNQ, 3);
  await until(stage, isLockedFlat);
  await pause(READING_MS, stage.interrupted);
}

async function narrate({ interrupted }: Stage, text: string): Promise<void> {
  await pause(READING_MS, interrupted);
  if (!interrupted.aborted) print(`\n${paint('bold', text)}`);
  await pause(READING_MS / 2, interrupted);
}

async function movePrice({ simulator, interrupted }: Stage, points: number): Promise<void> {
  const from = simulator.venue.prices(MNQ).last;
  for (let step = 1; step <= PRICE_STEPS; step++) {
    await pause(PRICE_STEP_MS, interrupted);
    simulator.venue.setPrice(MNQ, from + (points * step) / PRICE_STEPS);
  }
}

async function until(stage: Stage, holds: (trader: AccountStatus) => boolean): Promise<void> {
  for (let waitedMs = 0; waitedMs < PATIENCE_MS; waitedMs += POLL_MS) {
    const account = stage.controls.status().accounts.find(({ id }) => id === TRADER);
    if (stage.interrupted.aborted || (account && holds(account))) return;
    await pause(POLL_MS, stage.interrupted);
  }
  fail('The demo stopped, as Riskrail did not do what this step expects. Please report it as a bug.');
}
