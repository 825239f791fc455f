import { figure, interleaved, note, perSecond, verdict } from '../figures.js';
import { openDesk } from '../in-process/desk.js';
import { type Facts, ruleEngines } from '../in-process/rule-engines.js';
import { calmPrice, ENTRY_PRICE, LIMITS } from '../scenario.js';

const QUOTES = 100_000;
const ROUNDS = 5;

/** The limits that a quote can move an account towards. */
const THRESHOLDS: Facts = {
  dayLoss: LIMITS.dailyLoss,
  openLoss: LIMITS.openLoss,
  openProfit: LIMITS.openProfit,
  givenBack: LIMITS.giveback,
  drawdown: LIMITS.drawdown,
  ticksForBreakeven: LIMITS.breakevenTicks,
  ticksForTrail: LIMITS.trailFromTicks,
};

function factsAt(index: number): Facts {
  const ticks = (calmPrice(index) - ENTRY_PRICE) / 0.25;
  const pnl = ticks * 0.5;
  return {
    dayLoss: -pnl,
    openLoss: -pnl,
    openProfit: pnl,
    givenBack: 0,
    drawdown: 5 - pnl,
    ticksForBreakeven: ticks,
    ticksForTrail: ticks,
  };
}

export async function run(): Promise<void> {
  const desk = await openDesk();
  const engines = await ruleEngines(THRESHOLDS, factsAt);
  const rates = await interleaved(ROUNDS, {
    ...engines,
    Riskrail: () => perSecond(QUOTES, () => desk.sendQuotes(QUOTES)),
  });
  await desk.stop();

  const { Riskrail, ...others } = rates;
  for (const [name, rate] of Object.entries<number>(others)) note(name, `${figure(rate)} a second`);
  verdict('Quotes through state and all rules', Riskrail, ' a second', { atLeast: 100_000 });
  verdict('Against the fastest engine', Riskrail / Math.max(...Object.values<number>(others)), 'x', {
    atLeast: 1,
  });
}
