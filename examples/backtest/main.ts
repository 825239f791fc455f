import { createRiskManager, formatMoney, paperBroker, presetRules, type Side } from 'riskrail';
import { fakeClock } from 'riskrail/testing';
import { BAR_MS, randomBars } from './bars.js';

const days = Number(process.argv[2] ?? 365);
const start = Date.parse('2026-01-05T00:00:00Z');
const mnq = { contractId: 'MNQ@CME', symbol: 'MNQ', tickSize: 0.25, tickValue: 0.5 };
const trading = { accountId: 1, contractId: mnq.contractId };

const clock = fakeClock(start);
const broker = paperBroker({ instruments: [mnq], fee: 0.61, slippageTicks: 1, stepMs: BAR_MS, clock });
const rules = presetRules('topstep-50k', { daily_realized_loss: { limit: 300, mode: 'enforce' } });
const manager = createRiskManager({ broker, clock, rules });

const counts = new Map<string, number>();
const count = (what: string): unknown => counts.set(what, (counts.get(what) ?? 0) + 1);
let held = 0;
manager.on('position.opened', ({ position }) => (held = position.size));
manager.on('position.closed', () => (held = 0));
manager.on('rule.violated', ({ rule, mode }) => mode === 'enforce' && count(`breaches of ${rule}`));
manager.on('system.error', ({ message }) => console.error(message));

/** The toy strategy: go with a close that is far from its average of the last hour or so. */
let average: number | undefined;
function signal(close: number): Side | null {
  average = average === undefined ? close : average + (close - average) / 60;
  if (Math.abs(close - average) < 50) return null;
  return close > average ? 'buy' : 'sell';
}

const started = await manager.start();
if (started.isErr()) throw new Error(started.error.message);
for (const bar of randomBars(start, days)) {
  await clock.advance(bar.endsAt - clock.now());
  broker.playBar(mnq.contractId, bar);
  count('bars');

  const side = signal(bar.close);
  if (side === null || held !== 0) continue;
  const bracket = { stopLossTicks: 200, takeProfitTicks: 200 };
  const placed = await manager.placeOrder({ ...trading, side, type: 'market', size: 1, ...bracket });
  count(placed.isOk() ? 'entries' : `entries refused (${placed.error.rule ?? placed.error.code})`);
}

for (const [what, times] of [...counts].sort()) console.log(`${times} ${what}`);
console.log(`Final balance: ${formatMoney(manager.status().accounts[0]?.balance ?? 0)}`);
await manager.stop();
